"""The printed values obey their tables' own arithmetic, so they were copied faithfully."""

from math import ceil

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from corrlib.notebook import dataset

TUNA, GRADES, ORDINAL = (dataset(f"published/{name}") for name in ("tuna", "grades", "ordinal"))


@pytest.mark.parametrize("printed", [TUNA, GRADES, ORDINAL])
def test_items_are_distinct_and_fit_their_precision(printed):
    assert printed["item"].is_unique
    scaled = printed.published * 10.0**printed.decimals
    assert scaled.to_numpy() == approx(scaled.round().to_numpy())


def test_tuna_b0_follows_its_formula():
    rows = TUNA.query("quantity == 'b0'")
    assert len(rows) == 101
    for row in rows.itertuples():
        assert row.published == ceil(5000 * stats.norm.ppf(1 - row.delta / 2) ** 2 / row.pdb**2)


def test_tuna_table_5_follows_from_tables_3_and_4():
    five, source = (
        rows.pivot(index="coefficient", columns="quantity", values="published")
        for rows in (
            TUNA.query("source == 'Table 5'"),
            TUNA.query(
                "source in ['Table 3', 'Table 4'] "
                "and (pdb == 5 and delta == 0.01 or quantity == 'observed')"
            ),
        )
    )
    copied = ["observed", "b1", "mean", "se"]
    assert len(five) == 10 and five[copied].equals(source[copied])
    assert five.increase.to_numpy() == approx(100 * (source.b1 / source.b0 - 1), abs=0.005)
    assert five.gap.to_numpy() == approx((source.observed - source["mean"]).abs(), abs=1e-9)


def test_grades_shares_are_three_thousandths_and_values_are_ordered():
    shares = GRADES.query("quantity in ['share', 'bootstrap_p']")
    assert np.all(abs(shares.published - (shares.published * 3000).round() / 3000) < 5e-5)
    for _, row in GRADES.query("quantity == 'critical'").groupby(["source", "coefficient"]):
        assert len(row) == 7 and row.sort_values("alpha").published.abs().is_monotonic_decreasing


def test_ordinal_table_1_adds_up_and_gives_the_percentages():
    table = ORDINAL.query("source == 'Table 1'").pivot(
        index=["population", "interval"], columns="category", values="published"
    )
    cells = {"woods": 32, "asymmetric": 48, "symmetric": 48, "uniform": 48, "all": 176}
    assert table.shape == (20, 7)
    assert all(total == cells[population] for (population, _), total in table.sum(axis=1).items())
    assert table.drop("all").groupby("interval").sum().equals(table.loc["all"])
    for row in ORDINAL.query("category == 'percent'").itertuples():
        share = table.CL[row.population, row.interval] / cells[row.population]
        assert row.published == approx(100 * share, abs=0.5)
