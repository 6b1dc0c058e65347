"""Finding and verifying the steady state."""
