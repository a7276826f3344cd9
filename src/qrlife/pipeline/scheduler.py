"""Snakemake's command line, as `python -m qrlife.pipeline.scheduler`, without its slow start and end."""

import gc
import logging
import os
import sys

if __name__ == "__main__":
    gc.disable()  # Importing makes no garbage, and looking for it takes a fifth of the time.
    from snakemake.cli import main

    gc.freeze()
    gc.enable()
    try:
        main()
    except SystemExit as end:
        # Snakemake has cleaned up by now, but Python would wait a second for the timer of its rate limit.
        logging.shutdown()
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(1 if end.code else 0)
