"""Where the header of a sheet is, what each column means, and which rows are data."""
