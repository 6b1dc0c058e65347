"""Banks: competitive or monopolistic ones with a capital requirement, and ones whose leverage is limited by trust."""
