"""What we say of a paper follows from the run, and is fair to what the paper says."""

import re
from pathlib import Path
from statistics import median

import nbformat
import numpy as np
import pandas as pd
import pytest

from corrlib.notebook import module

ROOT = Path(__file__).parents[2]
tuna = module("tuna_findings")
grades = module("grades_findings")
ordinal = module("ordinal_findings")
FORMULAS_SUM = module("ordinal_audit").FORMULAS_SUM
PAPERS = ["tuna", "grades", "ordinal"]


def stored(paper):
    return pd.read_csv(ROOT / f"reports/{paper}.claims.csv", index_col="item")


def outcomes(conclusions):
    return [one.outcome for one in conclusions]


def test_the_checks_that_show_little_are_not_counted_as_decisive():
    strengths = pd.concat(map(stored, PAPERS), keys=PAPERS).strength
    expected = {
        ("tuna", "pearson b0 pdb=20 delta=0.05"): "constant",
        ("tuna", "pearson b1 pdb=20 delta=0.05"): "weak",  # 23, give or take hundreds
        ("tuna", "footrule mean pdb=1 delta=0.01"): "decisive",
        ("tuna", "text spearman increase"): "repeat",
        ("grades", "pearson observed"): "decisive",
        ("grades", "pearson lower share alpha=0.05"): "weak",  # alpha itself would pass
        ("ordinal", "control limit low alpha=0.05"): "constant",
        ("ordinal", "bca asymmetric percent within limits"): "repeat",
        ("ordinal", "fieller uniform ---"): "weak",
    }
    assert strengths[list(expected)].to_dict() == expected
    assert set(stored("tuna").query("source == 'Table 5'").strength) == {"repeat"}


def test_each_verdict_has_a_true_reason():
    claims = stored("tuna")
    errors = claims.query("coefficient == 'greatest_deviation' and quantity == 'se'")
    assert errors.reason.str.match("Dividing by 5.* Within").all()
    assert not claims.query("coefficient == 'weighted_kendall'").verdict.str.contains("conv").any()
    assert "first five rows" in claims.reason["weighted_kendall observed"]
    assert stored("grades").verdict["pearson upper share alpha=0.0025"] == "not checkable"
    assert stored("ordinal").published["formulas within limits, summed"] == 97 + 102 + 81


def test_the_ranking_of_the_coefficients_follows_their_errors():
    ideal = pd.DataFrame({"se": np.linspace(0.2, 0.4, 10), "kurtosis": 1.0}, list(tuna.NAMES))
    index = pd.MultiIndex.from_product(
        [tuna.NAMES, [0.05], [5]], names=["coefficient", "delta", "pdb"]
    )
    kept = pd.Series(0.95, index)

    def judged(ideal, m=5, n_runs=2000):
        return outcomes(tuna.conclusions(ideal, m, kept, n_runs))[:5]

    assert judged(ideal) == ["holds", "fails", "fails", "fails", "holds"]
    ideal.loc["greatest_deviation", "se"] = 0.1
    assert judged(ideal)[:2] == ["fails", "holds"]
    untested = "cannot be checked"
    assert judged(ideal, m=4, n_runs=50) == [untested, "holds", untested, untested, untested]

    assert tuna.heavy_tails(kept, 2000, ideal) == "" and "no share" in tuna.promise(kept, 2000)
    kept.loc[["blest", "kendall"], :] = 0.9
    assert (
        "for Kendall and Blest" in tuna.promise(kept, 2000) and judged(ideal)[4] == "holds in part"
    )
    assert tuna.heavy_tails(kept, 2000, ideal) == ""
    ideal.loc["blest", "kurtosis"] = 3
    assert "heavier tails" in tuna.heavy_tails(kept, 2000, ideal)


def test_the_pooled_test_is_faulted_only_for_what_its_authors_claim():
    margins = ["both normal", "both skewed", "shifted"]
    level = pd.concat(
        {a: pd.DataFrame(a, margins, ["pooled", "permutation"]) for a in (0.05, 0.01)}, axis=1
    )
    runs = module("grades").repeat(2, 1)

    def judged(n_samples=3000):
        return outcomes(grades.conclusions(runs, level, n_samples))[2:4]

    assert judged() == ["holds", "holds"] and "misses" not in grades.safety(level, 3000)
    level.loc["shifted", (0.05, "pooled")] = 0.1
    assert judged() == ["holds", "holds in part"]
    level.loc[margins[:2], (0.01, "pooled")] = 0.1
    assert judged() == ["fails", "fails"] and judged(20) == ["cannot be checked"] * 2


def test_more_resamples_are_said_to_help_little_only_if_they_did():
    def said(before, after):
        pairs = pd.DataFrame({"coverage": [before], "coverage_more": after, "n_samples": 1000})
        pairs = pairs.assign(deviation=0.95 - before, deviation_more=0.95 - after)
        return ordinal.resamples(pairs, 500)

    assert "little difference" in said(0.93, 0.931) and "little" not in said(0.93, 0.945)


def test_the_gap_in_ruscios_tallies_is_described_by_its_size():
    def said(share, verdict):
        studies = np.where(np.random.default_rng(1).random((2000, 144, 3)) < share, 3, 0)
        test = pd.DataFrame({"item": [FORMULAS_SUM], "published": 280, "verdict": verdict})
        return ordinal.gap(test, studies)

    assert "unusual" not in said(0.65, "reproduced") and "unusual" in said(0.59, "reproduced")
    assert "**not reproduced**" in said(0.5, "not reproduced")


@pytest.mark.parametrize("paper", PAPERS)
def test_a_papers_notebook_is_mostly_prose_and_short_cells(paper):
    cells = nbformat.read(ROOT / f"notebooks/papers/{paper}.ipynb", 4).cells
    code = [c.source for c in cells if c.cell_type == "code" and not c.metadata.get("tags")]
    lines = [len(source.splitlines()) for source in code]
    words = sum(len(re.findall(r"[A-Za-z']+", c.source)) for c in cells if c.cell_type != "code")
    assert median(lines) <= 4 and max(lines) <= 10 and words / sum(lines) >= 12
