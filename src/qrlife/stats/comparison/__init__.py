"""Residual quantiles by group, and the tests that compare them."""
