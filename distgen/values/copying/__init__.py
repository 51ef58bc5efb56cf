"""The values that a parser copies from a sentence."""
