"""Estimating equations for pseudo-values, and their sandwich tests."""
