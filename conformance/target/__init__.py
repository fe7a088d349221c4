"""The target file: which Seller to test, how to reach it, and its test data."""
