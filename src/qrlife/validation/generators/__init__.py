"""Synthetic data whose true quantiles are known."""
