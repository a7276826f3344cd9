"""Quantile residual life for multi-centre registries."""
