"""Learning the glossary from a corpus."""
