"""What generators share: search, tuning, rule tables, language models and held-out data."""
