"""One module for each thing that a user does: validate, train, infer, evaluate, report, publish and explain."""
