"""`python -m corrlib` is the `corrlib` command."""

import sys

from corrlib._workbook.cli import main

sys.exit(main())
