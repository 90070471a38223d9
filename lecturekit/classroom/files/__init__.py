"""Reading and writing notebooks, Python source, pages and spreadsheets."""
