"""The requests, responses and stored formats of the API."""
