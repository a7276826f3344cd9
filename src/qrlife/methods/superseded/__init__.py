"""Estimators from the papers that newer ones have replaced. They stay for comparison, and for earlier studies."""
