"""Files of a run, local or on S3: the store, the run folder, its lock and its manifest."""
