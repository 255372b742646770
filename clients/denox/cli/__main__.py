"""Lets `python -m denox.cli` stand for `denox`."""

import sys

from denox.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
