"""Versions: their manifests, how they are checked, and what changed between two of them."""
