"""The shard pool: in this process, or on Ray actors."""
