"""Populations, and how often an interval covers their correlation."""
