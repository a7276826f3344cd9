"""Marginal Cox and Fine-Gray models, and the tests built on them."""
