"""Bracketed intents and slots, as in the TOP corpora."""
