"""The splitting model: a branching process whose types are the numbers of consumers below."""
