"""From fits to contrasts, intervals and tests."""
