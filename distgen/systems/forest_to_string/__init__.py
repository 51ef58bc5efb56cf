"""Forest-to-string generation (Lu and Ng 2011)."""
