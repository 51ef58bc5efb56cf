"""What a system is and what it stores: its interface, files, settings and derivations."""
