"""Step 3: supplies, switches, consumers and doubts, decided once for all formats."""
