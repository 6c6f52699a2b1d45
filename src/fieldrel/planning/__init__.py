"""Models of systems, spares and maintenance. They know no files or tables.

Times are hours and rates are per hour, unless a function says that any unit will do. An uncertain
input is an array with one value for each draw, and results have one value for each draw too.
"""
