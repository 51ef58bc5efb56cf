"""The sentence grammar with which `auto` says records, triples and dialogue acts."""
