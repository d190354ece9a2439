"""MATPOWER cases: a case file, which is parsed as data and never run, or its tables."""
