"""What a corpus shows about how values are worded, and the check of a text against its meaning that this allows."""
