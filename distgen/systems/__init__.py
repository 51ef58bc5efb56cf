"""The systems, and what trains, loads and compares them."""
