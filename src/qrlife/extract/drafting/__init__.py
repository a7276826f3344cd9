"""The draft of a study file that `qrlife init` writes."""
