"""A result as people read it: in the terminal, on a page, in a spreadsheet, on a map."""
