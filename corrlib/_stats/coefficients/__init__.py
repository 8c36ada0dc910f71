"""The coefficients, each defined once as a function of a table of counts."""
