"""Where training runs: the shard pool, the run folder, tracking and progress."""
