"""Jobs that measure time and memory instead of quality."""
