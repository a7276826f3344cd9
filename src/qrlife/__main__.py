"""`python -m qrlife` is the `qrlife` command."""

from qrlife.cli import main

main()
