"""Semi-competing risks: residual life given freedom from a non-terminal event (Wu 2014, chapter 3)."""
