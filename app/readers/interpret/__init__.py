"""Step 2: what each format says, with one module or package a format."""
