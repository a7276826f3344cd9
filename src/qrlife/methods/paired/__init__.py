"""Paired times: residual life of the second, given when the first failed (Wu 2014, chapter 4)."""
