"""What users wrote against corrlib 1.0.0, and what they stored with it, still works."""

import json
import shutil
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from calls_1_0 import OUTPUTS, STUDY, named_values

import corrlib
from corrlib._workbook.cli import main
from corrlib._workbook.run import execute

SMALL = {
    "analyze": {},
    "tuna": {"pdb": [20], "delta": [0.05], "audit_runs": 3, "promise_runs": 3},
    "grades": {"n_resamples": 300, "audit_runs": 2, "n_samples": 20},
    "ordinal": {
        "sizes": ["4x5"], "rhos": [0.5], "sample_sizes": [25], "n_samples": 10, "n_resamples": 50,
        "n_studies": 2,
    },
    "intervals": {"sample_sizes": [25, 50], "n_samples": 20, "n_resamples": 50},
    "5-confidence-intervals": {"n_samples": 50, "n_resamples": 100},
}  # fmt: skip


def test_a_named_method_keeps_its_value_for_a_seed():
    released, found = json.loads((OUTPUTS / "values.json").read_text()), named_values()
    assert found == {name: pytest.approx(values, abs=1e-9) for name, values in released.items()}


@pytest.mark.parametrize(
    ("null", "pvalue", "total"),
    [
        ("independent_bootstrap", 0.09589520523973802, -0.2068635647012087),
        ("pooled_bootstrap", 0.09739513024348782, -1.0190266993387809),
        ("permutation", 0.09059547022648867, -1.0803659169630464),
    ],
)
def test_a_large_table_keeps_its_draws_under_any_numpy(null, pvalue, total):
    """These are drawn cell by cell, by NumPy. The values are those of 1.0.0 with NumPy 2.4."""
    table = [[2600, 2400, 900], [2500, 2450, 930]]
    found = corrlib.significance(table=table, null=null, n_resamples=20_000, rng=1)
    assert (found.pvalue, found.null_distribution.sum()) == pytest.approx((pvalue, total), abs=1e-9)


@pytest.mark.parametrize("name", SMALL)
def test_a_notebook_that_was_handed_out_still_runs(name):
    text = (OUTPUTS / f"notebooks/{name}.json").read_text("utf-8")
    executed = execute(nbformat.reads(text, as_version=4), name, SMALL[name])
    assert "corrlib " + corrlib.__version__ in str([c.get("outputs") for c in executed.cells])


def test_a_checkpoint_made_with_auto_resumes_with_the_interval_that_it_began_with(tmp_path):
    folder = shutil.copytree(OUTPUTS / "checkpoint", tmp_path / "checkpoint")
    min(folder.iterdir()).unlink()
    with pytest.warns(UserWarning, match="Name 'jackknife'"):
        resumed = corrlib.coverage_study(**STUDY, checkpoint=folder)
    named = corrlib.coverage_study(**STUDY | {"intervals": ["jackknife", "bca"]}, checkpoint=folder)
    released = pd.read_csv(OUTPUTS / "study.csv").drop(columns=["m", "top"])
    for found in (resumed, named):
        pd.testing.assert_frame_equal(found[released.columns], released)


def test_the_csv_of_analyze_keeps_its_layout(tmp_path, monkeypatch):
    data = Path(__file__).parents[2] / "data/tuna.csv"
    monkeypatch.chdir(tmp_path)
    assert main(["analyze", str(data), "--csv", "new.csv"]) == 0
    released, found = pd.read_csv(OUTPUTS / "analyze.csv"), pd.read_csv("new.csv")
    assert list(found) == list(released)
    moved = ["low", "high", "interval"]  # with `auto`
    pd.testing.assert_frame_equal(found.drop(columns=moved), released.drop(columns=moved))


def test_an_earlier_report_stays_in_the_index_and_the_claims_keep_their_columns(tmp_path):
    shutil.copy(OUTPUTS / "card.html", tmp_path / "tuna.html")
    small = ["-p", "audit_runs=2", "-p", "n_samples=20"]
    assert main(["reproduce", "grades", "--out", str(tmp_path), *small]) == 0
    index = (tmp_path / "index.html").read_text("utf-8")
    assert 'href="tuna.html"' in index and "411</b> reproduced" in index
    released, found = (pd.read_csv(folder / "grades.claims.csv") for folder in (OUTPUTS, tmp_path))
    assert [column for column in found if column in released] == list(released)
    same = ["item", "source", "published", "decimals"]
    pd.testing.assert_frame_equal(found[same][: len(released)], released[same])
