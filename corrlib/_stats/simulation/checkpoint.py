"""A folder that holds a study's finished units, so that the study can resume.

Format 1: `study.json` has the format version and a fingerprint of the design and the seed. Each
finished unit is one more JSON file, with that fingerprint and its sums.
"""

import json
import os
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._base.writing import write_together
from corrlib._stats.simulation.units import SUMS, Unit, method_identity

FORMAT_VERSION = 1
RESULTS_VERSION = 1  # raised when a correction changes what a unit computes


def belongs_to(folder: str | os.PathLike, units: Iterable[Unit]) -> bool:
    """Whether the folder already holds the study that these units make up."""
    return _read(Path(folder), "study") == _header(list(units))


def _header(units: list[Unit]) -> dict[str, Any]:
    s = units[0].settings
    method = method_identity(units[0])
    design = [method, s.confidence_level, s.n_samples, s.n_resamples, s.m, s.top, s.stream.key]
    work = sorted({(unit.name, unit.count, unit.intervals) for unit in units})
    return {
        "format_version": FORMAT_VERSION,
        "fingerprint": sha256(json.dumps([RESULTS_VERSION, design, work]).encode()).hexdigest(),
    }


def _read(folder: Path, name: str) -> dict[str, Any]:
    try:
        found = json.loads((folder / f"{name}.json").read_bytes())
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) else {}


class Checkpoint:
    def __init__(self, folder: str | os.PathLike, units: list[Unit]) -> None:
        self.folder, self.header = Path(folder), _header(units)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            if not (self.folder / "study.json").exists():
                self._write("study", {})
        except OSError as error:
            raise InputError(
                f"Cannot write the checkpoint {self.folder}: {error.strerror}."
            ) from None
        found = _read(self.folder, "study")
        if found.get("format_version") != FORMAT_VERSION:
            raise InputError(
                f"{self.folder / 'study.json'} is not of format {FORMAT_VERSION}: it is "
                "damaged, or from a later corrlib. Use another folder."
            )
        if found != self.header:
            raise InputError(
                f"The checkpoint {self.folder} is for another design or seed. Use a new folder."
            )

    def load(self, unit: Unit) -> list[list[float]] | None:
        """The unit's sums, or None if it has to be run: its file is absent, damaged or foreign."""
        found = _read(self.folder, unit.name)
        try:
            sums = np.array(found.pop("sums"), float)
        except (KeyError, TypeError, ValueError):
            return None
        whole = sums.shape == (len(unit.intervals), len(SUMS)) and np.isfinite(sums).all()
        return sums.tolist() if whole and found == self.header else None

    def save(self, unit: Unit, sums: list[list[float]]) -> None:
        self._write(unit.name, {"sums": sums})

    def _write(self, name: str, content: dict[str, Any]) -> None:
        text = json.dumps(self.header | content)
        write_together({self.folder / f"{name}.json": text.encode()})
