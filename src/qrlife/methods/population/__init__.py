"""Survivors beside the general population."""
