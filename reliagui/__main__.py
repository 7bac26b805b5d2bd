"""Runs the `reliagui` command for `python -m reliagui`."""

import sys

from reliagui.cli import main

sys.exit(main())
