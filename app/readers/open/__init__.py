"""Step 1: archives, encodings and sheets become tables or documents. Nothing here knows grids."""
