"""``python -m orbit_properties`` is the ``orbit-oracle`` command."""

import sys

from orbit_properties.cli import main

if __name__ == "__main__":
    sys.exit(main())
