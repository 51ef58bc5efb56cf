"""What `evaluate` measures beside the scores of texts and parses."""
