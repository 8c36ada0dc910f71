"""Coverage studies: on local cores or a Dask cluster, with the same results bit for bit."""

import os
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING, Any
from uuid import uuid4

import numpy as np
from scipy.special import ndtri

from corrlib._base.errors import InputError, check_between, check_int, check_nonempty
from corrlib._base.progress import with_progress
from corrlib._base.text import format_apa, format_percent
from corrlib._stats.coefficients.statistic import Method, as_statistic
from corrlib._stats.inference.request import check_resamples
from corrlib._stats.resampling.parallel import each
from corrlib._stats.resampling.streams import Seed, as_stream
from corrlib._stats.results import Result
from corrlib._stats.simulation.checkpoint import Checkpoint, belongs_to
from corrlib._stats.simulation.units import Settings, Unit, plan, simulate, simulate_on_worker

if TYPE_CHECKING:
    import pandas

Folder = str | os.PathLike | None


def control_limits(level: float, n_samples: int, alpha: float = 0.05) -> tuple[float, float]:
    """Where the observed coverage of a perfect method falls, but for a share `alpha` of studies."""
    reach = float(ndtri(1 - alpha / 2) * np.sqrt(level * (1 - level) / n_samples))
    return max(level - reach, 0.0), min(level + reach, 1.0)


@dataclass(frozen=True, kw_only=True, repr=False)
class Coverage(Result):
    interval: str
    confidence_level: float
    n_samples: int
    truth: float  # the population's coefficient
    coverage: float
    too_high: float  # the share of intervals that lay wholly above the truth
    too_low: float
    mean_width: float
    bias: float  # of the estimate

    def control_limits(self, alpha: float = 0.05) -> tuple[float, float]:
        """The range in which chance alone leaves the coverage, but for a share `alpha` of runs."""
        return control_limits(self.confidence_level, self.n_samples, check_between("alpha", alpha))

    def _lines(self) -> list[str]:
        low, high = self.control_limits()
        return [
            f"the {format_percent(self.confidence_level)} {self.interval} interval covered "
            f"{format_apa(self.truth)} in {format_apa(self.coverage)} "
            f"of {self.n_samples:,} samples "
            f"(control limits {format_apa(low, 4)} to {format_apa(high, 4)})",
            f"too high in {format_apa(self.too_high)}, too low in {format_apa(self.too_low)}; "
            f"mean width {self.mean_width:.3f}",
        ]


def coverage(
    table: Any,
    n: int,
    method: Method = "spearman",
    *,
    interval: str = "auto",
    confidence_level: float = 0.95,
    n_samples: int = 1000,
    n_resamples: int = 2000,
    rng: Seed = None,
    m: int | None = None,
    top: str = "low",
    client: Any = None,
    checkpoint: Folder = None,
) -> Coverage:
    """How often an interval covers the truth, in samples of size n from a table.

    The table holds counts or probabilities. For several tables, sizes or intervals prefer
    `coverage_study`, which describes `client` and `checkpoint`.

    >>> coverage([[0.4, 0.1], [0.1, 0.4]], 100, n_samples=5000, rng=1).coverage > 0.93
    True
    """
    settings = _settings(method, [interval], confidence_level, n_samples, n_resamples, m, top, rng)
    return _run([(table, n)], settings, client, _resumable(checkpoint, rng))[0][0]


def coverage_study(
    cells: Mapping[Hashable, tuple[Any, int]],
    method: Method = "spearman",
    *,
    intervals: Iterable[str] = ("auto",),
    confidence_level: float = 0.95,
    n_samples: int = 1000,
    n_resamples: int = 2000,
    rng: Seed = None,
    m: int | None = None,
    top: str = "low",
    client: Any = None,
    checkpoint: Folder = None,
) -> "pandas.DataFrame":
    """`coverage` for each named (table, n) and each interval, as one row each.

    All the intervals of a cell see the same samples. Given a Dask `client`, the work runs on its
    cluster. Given a `checkpoint` folder, finished work is kept there and a later call resumes.

    >>> cells = {"small": ([[4, 1], [1, 4]], 25), "large": ([[4, 1], [1, 4]], 100)}
    >>> coverage_study(cells, intervals=["fieller", "jackknife"], rng=1)[["cell", "interval"]]
        cell   interval
    0  small    fieller
    1  small  jackknife
    2  large    fieller
    3  large  jackknife
    """
    import pandas

    designs = list(cells.values()) if isinstance(cells, Mapping) else []
    if not designs or not all(isinstance(d, tuple | list) and len(d) == 2 for d in designs):
        raise InputError("cells must be a dict that gives each name a pair, (table, n).")
    names = [intervals] if isinstance(intervals, str) else list(intervals)
    settings = _settings(method, names, confidence_level, n_samples, n_resamples, m, top, rng)
    results = _run(designs, settings, client, _resumable(checkpoint, rng))
    rows = [
        {"cell": cell, **result._row()}
        for cell, found in zip(cells, results, strict=True)
        for result in found
    ]
    return pandas.DataFrame(rows).drop(columns=["n_dropped", "cautions"])


def _resumable(checkpoint: Folder, rng: Seed) -> Folder:
    if checkpoint is not None and rng is None:
        raise InputError("A checkpoint needs a seed, or the study could not resume. Give rng.")
    return checkpoint


def _settings(
    method: Method, intervals: list[str], level: float, n_samples: int, n_resamples: int,
    m: int | None, top: str, rng: Seed,
) -> Settings:  # fmt: skip
    return Settings(
        method,
        tuple(check_nonempty("intervals", intervals)),
        check_between("confidence_level", level),
        check_int("n_samples", n_samples, 1, 10**8),
        check_resamples(n_resamples),
        None if m is None else check_int("m", m, 2, 10**9),
        top,
        as_stream(rng),
    )


def _run(
    designs: list[tuple[Any, int]], s: Settings, client: Any, folder: Folder
) -> list[list[Coverage]]:
    if client is not None and not hasattr(client, "submit"):
        raise InputError(f"client must be a dask.distributed.Client, not {client!r}.")
    plans = [plan(table, n, s) for table, n in designs]
    if folder is not None:
        plans = _as_begun(folder, plans)
    units = {unit.name: unit for units in plans for unit in units}
    store = None if folder is None else Checkpoint(folder, list(units.values()))
    done: dict[str, Any] = {name: store and store.load(unit) for name, unit in units.items()}

    def finish(unit: Unit, sums: list[list[float]]) -> None:
        done[unit.name] = sums
        if store:
            store.save(unit, sums)

    waiting = [unit for name, unit in units.items() if not done[name]]
    if client is None:
        each(lambda unit: finish(unit, simulate(unit)), waiting, "Simulating")
    else:
        _on_cluster(client, waiting, finish)
    return [_summarise(units, np.array([done[unit.name] for unit in units])) for units in plans]


def _as_begun(folder: str | os.PathLike, plans: list[list[Unit]]) -> list[list[Unit]]:
    """In corrlib 1.0, `auto` meant the jackknife. A study that began with it goes on with it."""

    def begun(unit: Unit) -> Unit:
        names = zip(unit.settings.intervals, unit.intervals, strict=True)
        return replace(
            unit, intervals=tuple("jackknife" if p == ("auto", "score") else p[1] for p in names)
        )

    earlier = [list(map(begun, units)) for units in plans]
    if earlier[0][0].intervals == plans[0][0].intervals or not belongs_to(folder, chain(*earlier)):
        return plans
    warnings.warn(
        f"The checkpoint {folder} holds a study of the jackknife interval, which 'auto' meant in "
        "corrlib 1.0, so that study resumes. Name 'jackknife' to silence this, or use a new folder "
        "to study the score interval.",
        stacklevel=4,
    )
    return earlier


def _on_cluster(client: Any, units: list[Unit], finish: Callable) -> None:
    """Dask reruns the units of a worker that dies; each has its own stream, so nothing changes."""
    from distributed import as_completed

    run = uuid4().hex
    keys = {f"coverage-{run}-{unit.name}": unit for unit in units}
    futures = client.map(simulate_on_worker, units, key=list(keys))
    try:
        for future in with_progress(
            as_completed(futures, loop=client.loop), len(units), "Simulating"
        ):
            finish(keys[future.key], future.result())
    finally:
        client.cancel(futures)


def _summarise(units: list[Unit], sums: np.ndarray) -> list[Coverage]:
    unit, s = units[0], units[0].settings
    statistic = as_statistic(s.method, unit.n, s.m, s.top)
    return [
        Coverage(
            method=statistic.method,
            m=statistic.m,
            top=statistic.top,
            n=unit.n,
            n_dropped=0,
            interval=interval,
            confidence_level=s.confidence_level,
            n_samples=s.n_samples,
            truth=unit.truth,
            coverage=(s.n_samples - too_high - too_low) / s.n_samples,
            too_high=too_high / s.n_samples,
            too_low=too_low / s.n_samples,
            mean_width=width / s.n_samples,
            bias=error / s.n_samples,
        )
        for interval, (too_high, too_low, width, error) in zip(
            unit.intervals, sums.sum(axis=0).tolist(), strict=True
        )
    ]
