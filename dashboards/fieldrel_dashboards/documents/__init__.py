"""The documents to print and sign: the monthly summary, the final act and the logbook.

Each is described once, as a `Document`, from `parts/`. `formats/` writes it as a page, a Word file
or a sheet.
"""
