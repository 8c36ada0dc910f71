"""`python -m corrlib` is the `corrlib` command."""

import sys

from corrlib._cli import main

sys.exit(main())
