"""Curves with their influence, and the quantiles that are read from them."""
