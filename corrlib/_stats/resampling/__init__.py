"""Distributions of a coefficient: bootstrap, jackknife, enumerated, and under a null."""
