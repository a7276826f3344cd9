"""Regression of a residual quantile, by weighting the observed events."""
