"""The table of risk factors: Cox's model from each landmark and, with competing events, Fine and Gray's."""
