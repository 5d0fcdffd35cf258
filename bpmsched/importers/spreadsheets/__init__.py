"""Reads a list as people keep it in a spreadsheet, whatever it lists.

`finding` picks the sheet, the separator and the header, `columns` sorts out the rows under it, and `values`
reads the cells whose spelling only the whole table settles. `frames` makes a sheet of Python data.
"""
