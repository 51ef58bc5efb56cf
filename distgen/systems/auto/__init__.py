"""The default system, `auto`, and the baseline that it has to beat, `retrieval`."""
