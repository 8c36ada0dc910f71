"""Reading data files as people save them.

`table.read_table` leads through the steps:

1. `archives` unpacks the bytes. `delimited` or `spreadsheet` turns them into a `grid` of `cells`,
   in which `layout` finds the table. An SPSS, Stata or SAS file goes through `readstat` and
   `labelled` instead, and `parquet` and `json_records` give their columns directly.
2. `interpret` makes numbers, ordered answers or text of each of the `columns`. It knows
   detection `limits` and statistical offices' `flags`. `doubts` warns of odd numbers.
3. `roles` marks the columns that hold no answers.
4. `record` holds the notes that these steps made, and the `lines` of the rows. `sentences` puts
   the notes into words.

`selection` then chooses the columns to correlate.
"""
