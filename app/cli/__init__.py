"""The gridgrove command."""
