"""What several methods share: the curves at a landmark, the estimates read from them, and the checks."""
