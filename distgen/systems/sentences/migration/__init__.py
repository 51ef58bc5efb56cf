"""Converting a sentence grammar of format 2 to format 3. Such a model holds no examples to learn from again."""
