"""For maintainers: `python -m corrlib._workbook.refresh [NAME ...]`, or `make notebooks`.

Executes notebooks with their defaults, stores them in place, and writes `reports/` from that run.
"""

import sys
from collections.abc import Sequence

from corrlib import _bundle
from corrlib._workbook import catalogue, publish, report
from corrlib._workbook.run import execute


def refresh(names: Sequence[str]) -> None:
    """Refresh the named notebooks, or all. Those outside the sections get no report."""
    loose = {path.stem: path for path in _bundle.files("notebooks", "*.ipynb")}
    names = names or ["all", *loose]
    reported = [path for name in names if name not in loose for path in catalogue.select([name])]
    out = _bundle.ROOT / "reports"
    publish.prepare(out, reported)
    for path in reported + [loose[name] for name in names if name in loose]:
        print(f"Running {path.stem}", file=sys.stderr)
        notebook = catalogue.read(path)
        report.render(notebook)  # A mistake in a formula shows now, not after the run.
        executed = execute(notebook, path.stem, {})
        if path in reported:
            publish.publish(executed, path, out)
        publish.write({path: catalogue.dumps(executed)})


if __name__ == "__main__":
    refresh(sys.argv[1:])
