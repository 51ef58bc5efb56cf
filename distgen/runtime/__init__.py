"""Where training runs: the shard pool, the run folder, tracking and progress."""

PHASES = 15  # the logging level of the names of phases, between DEBUG and INFO
