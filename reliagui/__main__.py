import sys

from reliagui.cli import main

sys.exit(main())
