"""The simulation study behind `qrlife validate`, and the synthetic extract."""
