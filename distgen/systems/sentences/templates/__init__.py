"""The sentence rules as a file that users edit."""
