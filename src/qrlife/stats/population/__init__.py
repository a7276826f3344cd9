"""Survival beside that of the general population."""
