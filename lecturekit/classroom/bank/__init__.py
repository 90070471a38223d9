"""Problems: read from their notebooks, varied, solved and laid out as sheets."""
