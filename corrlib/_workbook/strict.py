"""A pytest plugin for `corrlib check`: it closes nbval's gaps, and says what changed in a cell.

nbval passes a cell that was never run, and does not look at pictures.
"""

import json
import os
import re
from base64 import b64decode
from collections.abc import Iterator
from difflib import unified_diff
from functools import partial
from html import unescape
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import Any

import nbval.kernel
import pytest
from PIL import Image

from corrlib._workbook import bundle, kernel
from corrlib._workbook.check import FINDINGS_VARIABLE

# What differs from run to run, and is never a result: an address, a table's id, a process's id.
NOISE = {r" at 0x[0-9a-fA-F]+": "", r"\bT_[0-9a-f]{5}": "T_", r"ipykernel_\d+": "ipykernel"}
MOST_LINES = 12
FINGERPRINT = re.compile(r"^panel \d+: [0-9a-f]{12}$", re.MULTILINE)

_findings: list[str] = []


def pytest_configure() -> None:
    """nbval has no option for its kernel's transport."""
    private = kernel.transport(Path(os.environ[FINDINGS_VARIABLE]).parent)
    nbval.kernel.KernelManager = partial(nbval.kernel.KernelManager, **private)


def pytest_ignore_collect(collection_path: Path) -> bool:
    return collection_path.name != Path(os.environ[bundle.NOTEBOOK_VARIABLE]).name


def pytest_collection_modifyitems(items: list[Any]) -> None:
    for item in items:
        item.parent.sanitize_patterns.update(NOISE)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_call(item: Any) -> None:
    """Keep the kernel's history, as Jupyter does. Without it, a closing semicolon hides nothing."""
    client = item.parent.kernel.kc
    client.execute = lambda code, **options: type(client).execute(
        client, code, **options | {"store_history": True}
    )


def pytest_runtest_makereport(item: Any, call: Any) -> None:
    skipped = call.excinfo and call.excinfo.errisinstance(pytest.skip.Exception)
    if skipped or not (call.when == "call" or call.excinfo):
        return
    if lines := list(_what_changed(item, call.excinfo and call.excinfo.value)):
        number = next(i for i, cell in enumerate(item.parent.nb.cells, 1) if cell is item.cell)
        opening = item.cell.source.strip().partition("\n")[0]
        _findings.extend(
            [f"Cell {number}, which begins: {opening:.70}", *(f"  {s}" for s in lines)]
        )


def pytest_sessionfinish(session: Any, exitstatus: int) -> None:
    if _findings or exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED):
        Path(os.environ[FINDINGS_VARIABLE]).write_text(json.dumps(_findings))


def _what_changed(item: Any, error: BaseException | None) -> Iterator[str]:
    stored, now = item.cell.outputs, item.test_outputs or []
    if error and str(error) not in ("Cell outputs differ", "Unrun reference cell has outputs"):
        raised = [f"{out.ename}: {out.evalue}" for out in now if out.output_type == "error"]
        yield from f"It failed with {raised[0] if raised else error}".splitlines()
        item.session.shouldfail = "The cells after a failed one would say nothing new."
    elif item.cell.execution_count is None and item.cell.source.strip():
        yield "It has not been run, so there is nothing stored to compare with."
    elif error:
        yield from _differences(stored, now)
    elif item.options["check"] and _pictures(stored) != _pictures(now):
        yield "A picture changed. Other fonts, or another version of matplotlib, can do that too."


def _differences(stored: list[Any], now: list[Any]) -> Iterator[str]:
    for readable in (True, False):  # The markup is shown only if the words are the same.
        old, new = ([s for out in outs for s in _lines(out, readable)] for outs in (stored, now))
        changes = [s for s in islice(unified_diff(old, new, n=0), 2, None) if s[0] in "+-"]
        if changes:
            break
    if any(FINGERPRINT.match(line[1:]) for line in changes):
        yield "A figure's data or labels changed."
    changes = [line for line in changes if not FINGERPRINT.match(line[1:])] if changes else ["?"]
    for sign, label in {"-": "stored:", "+": "now:   "}.items():
        side = [line[1:] for line in changes if line[0] == sign]
        yield from (f"{label} {line:.300}" for line in side[: MOST_LINES // 2])
        if len(side) > MOST_LINES // 2:
            yield f"{label} and {len(side) - MOST_LINES // 2:,} more lines"
    if changes == ["?"]:
        yield "The kinds or the order of its outputs changed."


def _lines(output: Any, readable: bool) -> list[str]:
    data = {kind: str(value) for kind, value in output.get("data", {}).items()}
    texts = [value for kind, value in data.items() if not kind.startswith("image/")]
    if readable and "text/html" in data:
        rows = " ".join(data["text/html"].split()).replace("</tr>", "\n")
        texts = [re.sub(r"[ \xa0]+", " ", unescape(re.sub(r"<[^>]*>", " ", rows)))]
    text = "\n".join([*texts, output.get("text", output.get("evalue", ""))])
    for pattern, constant in NOISE.items():
        text = re.sub(pattern, constant, text)
    return [line.strip() for line in text.splitlines() if line.strip()]


def _pictures(outputs: list[Any]) -> list[Any]:
    """The pixels of each picture. One from `nb.figure` has a fingerprint of its data instead."""
    return [
        Image.open(BytesIO(b64decode(data[kind]))).convert("RGBA").tobytes()
        for data in (output.get("data", {}) for output in outputs)
        for kind in ("image/png", "image/jpeg")
        if kind in data and not FINGERPRINT.search(data.get("text/plain", ""))
    ]
