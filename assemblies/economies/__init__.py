"""Each economy as a list of sectors and calibration targets."""
