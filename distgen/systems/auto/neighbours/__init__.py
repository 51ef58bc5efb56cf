"""The training examples nearest to a meaning, and their texts with its values put in."""
