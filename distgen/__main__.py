"""`python -m distgen`."""

import sys

from distgen.cli import main

sys.exit(main())
