"""Why an economy does not solve, in words. All of it is too costly for a search over parameters."""
