"""What one replicate of each kind of scenario measures, with the functions that a study uses."""
