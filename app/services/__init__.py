"""Stateless use cases, schema in and schema out. Routers and the command both call these."""
