"""Policy rules. Those of one kind own the same instrument, so that any can take the place of another."""
