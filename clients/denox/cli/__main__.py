"""Makes `python -m denox.cli` run the denox command."""

import sys

from denox.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
