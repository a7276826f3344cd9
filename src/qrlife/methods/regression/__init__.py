"""A regression of the remaining time to any endpoint."""
