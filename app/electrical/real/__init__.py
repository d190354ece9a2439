"""Real networks as wired trees: what their files say, and stated assumptions for the rest."""
