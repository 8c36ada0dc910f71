"""Prose, tables and figures for any notebook. Each is the same on every run, as nbval needs."""
