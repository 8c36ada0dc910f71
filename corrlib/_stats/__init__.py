"""The computations. Nothing here reads a file of data, draws a figure or runs a notebook."""
