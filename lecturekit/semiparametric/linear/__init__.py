"""The linear model with errors of unknown law (lessons 5.3 and 5.4)."""
