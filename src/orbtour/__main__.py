"""`python -m orbtour`."""

import sys

from orbtour.cli import main

if __name__ == "__main__":
    sys.exit(main())
