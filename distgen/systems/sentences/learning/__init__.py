"""Learning the sentence grammar: align texts with their facts, cut them into sentences, and generalise those."""
