"""From the rows of tables to the lines, transformers and loads of inventories."""
