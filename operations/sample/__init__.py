"""A fictitious laboratory, made through the real services."""
