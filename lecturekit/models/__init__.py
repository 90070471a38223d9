"""Lifetime laws and regression models (chapter 2)."""
