"""What estimators return: tables, confidence limits and tests."""
