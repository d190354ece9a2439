"""Tables, and whatever else has records with named fields: graphs and GIS layers.

`networks.py` has the steps in their order. `layout` finds a sheet's header and the role of each
column, by the words of `../vocabulary.toml`, and `inference` does so from the cells where the words
are unknown. `selection.py` leaves out what is no part of a network. `cells` reads the columns, and
`elements` puts their rows into inventories, which `assemble` makes networks of.
"""
