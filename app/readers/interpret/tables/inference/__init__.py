"""Where the words of a header are unknown, work its columns out from their cells, and say so."""
