"""From the cells of a column to codes, numbers and dates."""
