"""Steady states, perturbation, nonlinear paths, moments and the audit."""
