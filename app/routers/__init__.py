"""HTTP only, one file a resource."""
