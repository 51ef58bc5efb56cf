"""Text: tokens, vocabularies and the language model."""
