"""Variable-free terms in functional notation."""
