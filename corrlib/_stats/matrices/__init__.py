"""Every pair of a table's columns: the rows, their adjustment, and the square form."""
