"""What to ask once the parameters are estimated. Each analysis takes a likelihood and rows of parameter values."""
