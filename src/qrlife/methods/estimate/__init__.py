"""Each group's quantiles and risks from a landmark, with no test."""
