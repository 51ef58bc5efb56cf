"""The tests; their folders mirror those of distgen."""
