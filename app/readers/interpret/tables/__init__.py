"""Tables of edges, roots, loads and counts, from delimited text and from workbooks."""
