"""Intervals, tests and standard errors for samples of independent cases."""
