"""corrlib beside its peers, in one run: python benchmarks/run.py [PART ...]

It uses only what a user can, and stops with an error if two answers disagree. Most parts call
`corrlib.compile_all`, which takes a minute or two the first time. docs/performance.md holds the
figures.
"""

import sys
from time import perf_counter

import pandas as pd
from steady import coefficients, growth, large, study, targets
from timing import threads
from waits import first_calls, lessons, nine_rows, papers

EVERY_PART = first_calls, nine_rows, targets, coefficients, study, growth, large, lessons, papers

if __name__ == "__main__":
    parts = {part.__name__: part for part in EVERY_PART}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(f"{__doc__}\nPART is one of: {', '.join(parts)}")
    for name in sys.argv[1:] or parts:
        threads(1)
        start = perf_counter()
        rows = dict(parts[name]())
        table = pd.DataFrame(list(rows.values()), index=list(rows))
        print(f"\n{parts[name].__doc__}\n{table.round(2).to_string(na_rep='')}")
        print(f"The part {name} took {perf_counter() - start:.0f} s.", flush=True)
