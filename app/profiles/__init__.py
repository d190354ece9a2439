"""Power over time: household demand, PV and charging."""
