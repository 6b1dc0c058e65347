"""An economy against moments of the data: the business-cycle table, GMM, simulated moments and response matching."""
