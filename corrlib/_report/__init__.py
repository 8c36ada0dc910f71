"""Prose, tables, figures and scorecards as notebook outputs."""
