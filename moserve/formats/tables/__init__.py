"""The one reader of CSV files and workbooks, for the kinds that a table can state and for models.

A file gives `pages`; `header` and `body` find the table on one; `table` adds typed `columns` and drops `summaries`.
From there, `grids` serves a model, and `problems` makes a problem with the help of `keys`, `ends` and `matrices`.
`stops` makes the routing problems.
"""
