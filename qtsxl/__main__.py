"""``python -m qtsxl``, for where the ``qtsxl`` command is not on the path."""

import sys

from qtsxl.cli import main

if __name__ == "__main__":
    sys.exit(main())
