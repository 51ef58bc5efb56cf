"""The ways of writing meanings: a protocol, a registry, and one folder for each notation."""
