"""Censoring schemes (chapter 1), and repeating a random experiment."""
