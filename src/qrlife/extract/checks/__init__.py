"""What an extract and a plan are checked for, and what `qrlife check` says of them."""
