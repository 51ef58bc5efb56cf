"""Run folders as releases stored them."""
