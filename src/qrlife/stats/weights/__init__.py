"""Weights that give the groups one case mix, and the curves made with them."""
