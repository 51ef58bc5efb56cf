"""Variable-free S-expressions."""
