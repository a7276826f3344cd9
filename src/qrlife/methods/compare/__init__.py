"""Ahn and Logan's pseudo-value tests of residual quantiles: between groups, or against a reference value."""
