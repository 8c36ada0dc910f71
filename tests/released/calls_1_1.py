"""What corrlib 1.1.0 (995c147) gave. Run with that release installed, this wrote `1.1/`.

Nothing in `1.1/` is ever written again by a later release.
"""

import inspect
import json
import pickle
import shutil
import subprocess
import sys
import tempfile
import warnings
import zipfile
from itertools import product
from pathlib import Path

import calls_1_0
import nbformat
import numpy as np

import corrlib
from corrlib import analysis, audit

OUTPUTS = Path(__file__).with_name("1.1")
DATA = Path(__file__).parents[2] / "data"

FOR_RANKINGS = [
    *("footrule", "symmetric_footrule", "greatest_deviation"),
    *("top_down", "weighted_kendall", "blest", "symmetric_blest"),
]
PAIR_RATIOS = ["kendall", "gamma", "kendall_c", "somers_d"]
SCORED = ["pearson", "spearman", *PAIR_RATIOS]
METHODS = [*SCORED, *FOR_RANKINGS, "polychoric"]
INTERVALS = {
    "score": SCORED,
    "jackknife": METHODS,
    "percentile": METHODS,
    "bca": METHODS,
    "fisher": ["pearson", "spearman"],
    "fieller": ["spearman", "kendall"],
    "caruso_cliff": ["spearman"],
    "bonett_wright": ["spearman"],
}
NULLS = {
    "permutation": METHODS,
    "studentized_permutation": METHODS,
    "guarded_permutation": METHODS,
    "pooled_bootstrap": METHODS,
    "independent_bootstrap": METHODS,
    "score": SCORED,
    "t": ["pearson", "spearman"],
    "fisher": ["pearson", "spearman"],
    "normal": SCORED,
}

ROW = np.arange(36)
SAMPLES = {
    "untied": {"x": ROW[:16], "y": ROW[:16] + 9 * np.sin(ROW[:16])},
    "tied": {"x": ROW // 9, "y": (ROW + ROW * ROW % 17) // 12},
    "six pairs": {"x": [1, 2, 2, 3, 4, 5], "y": [2, 1, 3, 3, 5, 4]},
    "large table": {"table": [[90, 60, 9], [55, 70, 21]]},
}
DESIGNS = {
    "clusters": {"cluster": ROW % 12},
    "strata": {"strata": ROW % 3},
    "weights": {"sampling_weights": 1 + ROW % 5 / 2},
    "survey": {"cluster": ROW % 12, "strata": ROW % 3, "sampling_weights": 1 + ROW % 5 / 2},
    "within": {"cluster": ROW % 6, "within": True},
    "covariates": {"covariates": {"age": np.cos(ROW), "site": list("abc" * 12)}},
}
STUDY = {
    "cells": {n: ([[12, 5, 1], [4, 9, 3], [1, 4, 8]], n) for n in (20, 50)},
    "intervals": ["auto", "jackknife", "bca"],
    "n_samples": 300,
    "n_resamples": 1000,
    "rng": 1,
}
ANALYZE = [
    *("--x", "api00", "--y", "meals", "--by", "stype"),
    *("--cluster", "dnum", "--sampling-weights", "pw"),
]


def cosine(x, y, axis=-1):
    """A coefficient of the user's own."""
    return (x * y).sum(axis) / np.sqrt((x * x).sum(axis) * (y * y).sum(axis))


OWN_STUDY = {"table": [[4, 1], [1, 4]], "n": 20, "method": cosine, "interval": "percentile"}
OWN_STUDY |= {"n_samples": 10, "n_resamples": 50, "rng": 1}


def numbers(result, fields):
    return [float(getattr(result, field)) for field in fields.split()]


def suited(methods):
    """Each of these coefficients with each sample that it can take."""
    for method, (kind, sample) in product(methods, SAMPLES.items()):
        if (method, kind) != ("polychoric", "untied"):
            yield f"{method}, {kind}", sample | {"method": method}


def coefficients():
    for name, call in suited([*METHODS, cosine]):
        name = name.replace(str(cosine), "cosine")
        yield name, [corrlib.coefficient(**call)]
        yield f"{name}, high on top", [corrlib.coefficient(**call, top="high")]
    for name, call in suited(FOR_RANKINGS):
        broken = [corrlib.coefficient(**call, ties="random", rng=seed) for seed in range(4)]
        yield f"{name}, random ties", broken
    yield "m", [corrlib.coefficient(**SAMPLES["untied"], method="weighted_kendall", m=5)]


def seeds():
    """Each kind of seed leads to the same resamples as it did."""
    kinds = {
        "zero": 0,
        "large": 2**80 + 1,
        "numpy": np.int32(7),
        "list": [1, 2],
        "sequence": np.random.SeedSequence(7),
        "generator": np.random.default_rng(7),
        "twister": np.random.Generator(np.random.MT19937(7)),
    }
    for kind, rng in kinds.items():
        found = corrlib.significance(**SAMPLES["tied"], n_resamples=50, rng=rng)
        yield kind, [found.null_distribution.sum()]


def intervals():
    options = {"n_resamples": 100, "rng": 1}
    for interval, methods in INTERVALS.items():
        for name, call in suited(methods):
            found = corrlib.confidence_interval(**call, interval=interval, **options)
            yield f"{interval}, {name}", numbers(found, "low high n_redrawn")
    for interval in ("jackknife", "percentile", "bca"):
        call = SAMPLES["untied"] | {"method": cosine, "interval": interval}
        yield f"{interval}, cosine", numbers(corrlib.correlate(**call, **options), "low high se")
        perfect = corrlib.confidence_interval(ROW, ROW, interval=interval, **options)
        yield f"{interval}, perfect agreement", numbers(perfect, "low high")


def hypothesis_tests():
    for null, methods in NULLS.items():
        for name, call in suited(methods):
            found = corrlib.significance(**call, null=null, n_resamples=100, rng=1)
            values = numbers(found, "pvalue n_resamples n_redrawn exact")
            if found.null_distribution is not None:
                values.append(found.null_distribution.sum())
            yield f"{null}, {name}", values
        for side in ("less", "greater"):
            found = corrlib.significance(**SAMPLES["tied"], null=null, alternative=side, rng=1)
            yield f"{null}, {side}", [found.pvalue]


def standard_errors():
    for (name, call), ties in product(suited(METHODS), ("random", "average")):
        found = corrlib.standard_error(**call, ties=ties, pdb=20, rng=1)
        yield f"{name}, {ties}", numbers(found, "se mean b0 b1")
    for method, ties in product(["spearman", "blest"], ("random", "average")):
        found = corrlib.ideal_standard_error(**SAMPLES["six pairs"], method=method, ties=ties)
        yield f"ideal, {method}, {ties}", numbers(found, "se mean kurtosis monte_carlo_error")


def designs():
    x, y = SAMPLES["tied"].values()
    for (kind, design), method in product(DESIGNS.items(), [*SCORED, "polychoric"]):
        if kind in ("within", "covariates") and method not in ("pearson", "spearman"):
            continue
        options = {"method": method, "interval": "jackknife", **design}
        found = corrlib.correlate(x, y, **options)
        yield f"{kind}, {method}", numbers(found, "estimate low high pvalue se df")
        found = corrlib.compare(x, y, x, ROW % 7 // 2, paired=True, **options)
        yield f"{kind}, {method}, compared", numbers(found, "difference low high pvalue")
    row = np.arange(3000)  # so many units that most replicates come from a derivative
    x, y, z = np.sin(row), np.sin(row) + np.cos(row * row), np.cos(3 * row)
    for method in ("pearson", "spearman"):
        found = corrlib.correlate(x, y, method, covariates=z, interval="jackknife")
        yield f"large, {method}", numbers(found, "estimate low high se")


def comparisons():
    x, y = SAMPLES["tied"].values()
    for interval, paired in product(INTERVALS, (True, False)):
        found = corrlib.compare(x, y, x, ROW % 7, paired=paired, interval=interval, rng=1)
        yield f"{interval}, paired={paired}", numbers(found, "difference low high pvalue")


def matrices():
    frame = SAMPLES["tied"] | {"z": np.where(ROW % 11, ROW % 7, np.nan), "g": ROW % 2}
    calls = {
        "holm": {},
        "bonferroni": {"adjust": "bonferroni", "missing": "listwise"},
        "benjamini_hochberg": {"adjust": "benjamini_hochberg", "against": "x"},
        "groups": {"by": "g"},
        "differences": {"by": "g", "differences": True, "null": "auto"},
        "resampled": {"interval": "bca", "null": "permutation", "n_resamples": 100},
    }
    for name, options in calls.items():
        named = {"interval": "score", "null": "score", "rng": 1} | options
        table = corrlib.correlation_matrix(frame, **named)
        yield name, table[["n", "low", "high", "pvalue_adjusted"]].to_numpy(float).ravel().tolist()


def simulations():
    table = corrlib.ordinal_population([5, 3, 2], [1, 1, 1, 1], 0.5)
    yield "population", table.ravel().tolist()
    for interval, methods in INTERVALS.items():
        for method in (methods[0], methods[-1] if methods is not METHODS else "weighted_kendall"):
            options = {"interval": interval, "n_samples": 30, "n_resamples": 50, "rng": 1}
            found = corrlib.coverage(table, 12, method, **options)
            yield f"{interval}, {method}", numbers(found, "truth coverage mean_width bias")


FAMILIES = {
    family.__name__: family
    for family in (
        *(coefficients, seeds, intervals, hypothesis_tests, standard_errors),
        *(designs, comparisons, matrices, simulations),
    )
}


def values_of(family):
    with warnings.catch_warnings(action="ignore"):  # `coefficient` gives its cautions so
        return dict(FAMILIES[family]())


def results():
    """One of each kind of object that a program could have kept."""
    design = {"interval": "jackknife", **DESIGNS["survey"]}
    matrix = corrlib.correlation_matrix(SAMPLES["tied"], interval="score", null="score")
    return [
        *calls_1_0.results(),
        corrlib.correlate(**SAMPLES["tied"], method="polychoric", **design),
        corrlib.journal_table(matrix),
        analysis.select(corrlib.read_table(DATA / "tuna.csv")),
        audit.Expected(0.5, 0.1, rivals=[0.2]),
        audit.NotCheckable("The data are lost.", 0.5),
        audit.Conclusion("It works", "Section 2", "holds"),
    ]


def refusal():
    try:
        corrlib.correlate([1, 1, 1], [1, 2, 3])
    except corrlib.InputError as error:
        return error
    raise AssertionError("A constant variable was not refused.")


def signatures():
    """The name, kind and default of each parameter of each public function."""
    from corrlib import notebook

    return {
        f"{module.__name__}.{name}": {
            p.name: [p.kind.name, None if p.default is p.empty else repr(p.default)]
            for p in inspect.signature(getattr(module, name)).parameters.values()
        }
        for module in (corrlib, analysis, audit, notebook)
        for name in module.__all__
        if callable(getattr(module, name)) and name != "InputError"
    }


def command(*words, cwd):
    subprocess.run([sys.executable, "-m", "corrlib", *map(str, words)], cwd=cwd, check=True)


def record_the_workbook(folder):
    """What `init` and `analyze --notebook` handed out, less the outputs, and what runs wrote."""
    command("init", "workbook", cwd=folder)
    workbook = folder / "workbook"
    kept = ["--csv", OUTPUTS / "analyze.csv", "--notebook", "kept.ipynb", "--out", "../kept.html"]
    command("analyze", "data/schools.csv", *ANALYZE, *kept, cwd=workbook)
    with zipfile.ZipFile(OUTPUTS / "workbook.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(workbook.rglob("*.*")):
            content = path.read_bytes()
            if path.suffix == ".ipynb":
                notebook = nbformat.read(path, as_version=4)
                for cell in notebook.cells:
                    if cell.cell_type == "code":
                        cell.outputs, cell.execution_count = [], None
                content = nbformat.writes(notebook)
            archive.writestr(path.relative_to(workbook).as_posix(), content)
    command("reproduce", "grades", "-p", "audit_runs=2", "-p", "n_samples=20", cwd=workbook)
    shutil.copy(workbook / "reports/grades.claims.csv", OUTPUTS)
    page = (workbook / "reports/grades.html").read_text("utf-8").splitlines(keepends=True)
    (card,) = [line for line in page if line.startswith('<meta name="corrlib"')]
    (OUTPUTS / "card.html").write_text(card, "utf-8")


def write_json(name, content):
    """One entry a line, so that a difference is easy to find."""
    lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items()]
    (OUTPUTS / name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    for family in FAMILIES:
        write_json(f"{family}.json", values_of(family))
    write_json("signatures.json", signatures())
    study = corrlib.coverage_study(**STUDY, checkpoint=OUTPUTS / "checkpoint")
    study.to_csv(OUTPUTS / "study.csv", index=False)
    corrlib.coverage(**OWN_STUDY, checkpoint=OUTPUTS / "own-checkpoint")
    (OUTPUTS / "results.pickle").write_bytes(pickle.dumps(results()))
    (OUTPUTS / "refusal.pickle").write_bytes(pickle.dumps(refusal()))
    with tempfile.TemporaryDirectory() as temporary:
        record_the_workbook(Path(temporary))
