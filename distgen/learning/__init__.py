"""The learning algorithms that all systems share."""
