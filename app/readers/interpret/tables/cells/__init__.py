"""What the cells of a column say: ids, marks, numbers with their units, and nameplates."""
