"""Study designs, against R's values and against the definitions written out as loops."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import corrlib
from corrlib import InputError, coefficient, correlate
from corrlib._stats.designs import jackknife

REFERENCE = json.loads(Path(__file__).with_name("reference-values.json").read_text())
NAMES = {"cluster": "cluster", "stratum": "strata", "weight": "sampling_weights", "table": "table"}


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["about"][:30])
def test_the_values_from_r(case):
    data = case["data"]
    options = {NAMES[name]: data[name] for name in NAMES if name in data}
    covariates = {n: pd.Categorical(v) if n == "z" else v for n, v in data.items() if n[0] == "z"}
    options |= {"within": case["feature"] == "within", "covariates": covariates or None}
    for method, expected in case["expected"].items():
        result = correlate(data.get("x"), data.get("y"), method, interval="jackknife", **options)
        found = {name: getattr(result, name.lower()) for name in expected if name != "se_z"}
        tolerance = 1e-5 if method == "polychoric" else 1e-9  # R's optimiser stops sooner
        assert found == pytest.approx({n: expected[n] for n in found}, rel=tolerance, abs=1e-15)


def by_definition(method, x, y, w, group=None, z=()):
    if method == "kendall":
        dx, dy, ww = np.sign(x[:, None] - x), np.sign(y[:, None] - y), np.outer(w, w)
        return (ww * dx * dy).sum() / np.sqrt((ww * dx**2).sum() * (ww * dy**2).sum())
    group = np.zeros(len(x)) if group is None else group
    same = group[:, None] == group

    def score(v):
        below = (v[:, None] > v) + (v[:, None] == v) / 2
        return v if method == "pearson" else (same * below) @ w / np.maximum(same @ w, 1e-99)

    terms = [group == g for g in set(group)]
    for v in z:
        terms += [v == level for level in set(v)] if v.dtype.kind == "U" else [score(v)]
    root = np.sqrt(w)[:, None]
    terms, both = np.column_stack(terms) * root, np.column_stack([score(x), score(y)]) * root
    u, v = (both - terms @ np.linalg.lstsq(terms, both)[0]).T
    return u @ v / np.sqrt((u @ u) * (v @ v))


def jackknifed(estimate, w, unit, stratum):
    """Each replicate's deviation, scaled so that the squares add up to the variance."""
    deviations = []
    for h in sorted(set(stratum)):
        units = sorted(set(unit[stratum == h]))
        for j in units:
            replicate = np.where(stratum == h, w * len(units) / (len(units) - 1) * (unit != j), w)
            deviations.append((estimate(replicate) - estimate(w)) * np.sqrt(1 - 1 / len(units)))
    return np.array(deviations)


def survey(seed, n=90, clusters=15):
    rng = np.random.default_rng(seed)
    cluster = np.sort(np.arange(n) % clusters)
    z, f = rng.normal(size=n).round(1), rng.choice(list("abc"), n)
    x = (z + rng.normal(size=n) + rng.normal(size=clusters)[cluster]).round()
    y = x / 2 + z + (f == "a") + rng.normal(size=n)
    return {
        "x": x,
        "y": y,
        "z": z,
        "f": f,
        "w": rng.uniform(1, 5, n),
        "c": cluster,
        "h": cluster % 3,
    }


CASES = [(m, c, False, False) for m in ("pearson", "spearman", "kendall") for c in (False, True)]
CASES += [
    (method, *flags)
    for method in ("pearson", "spearman")
    for flags in [
        (False, False, True),
        (True, False, True),
        (True, True, False),
        (True, True, True),
    ]
]


@pytest.mark.parametrize(("method", "clustered", "within", "partial"), CASES)
def test_every_design_with_missing_rows_matches_its_definition(
    monkeypatch, method, clustered, within, partial
):
    d = survey(len(method))
    seen = (d["c"] != 4) & (np.arange(90) % 7 > 0)
    options = {"strata": d["h"], "sampling_weights": 1e6 * d["w"], "within": within}
    options |= {"cluster": d["c"]} if clustered else {}
    options |= {"covariates": [d["z"], d["f"]]} if partial else {}

    def estimate(w):
        z = [d["z"], d["f"]] if partial else []
        return by_definition(method, d["x"], d["y"], w * seen, d["c"] if within else None, z)

    unit = d["c"] if clustered else np.arange(90)
    se = np.linalg.norm(jackknifed(estimate, d["w"], unit, d["h"]))
    se_z = np.linalg.norm(jackknifed(lambda w: np.arctanh(estimate(w)), d["w"], unit, d["h"]))
    df, z = len(set(unit[seen])) - 3, np.arctanh(estimate(d["w"]))
    x = np.where(seen, d["x"], np.nan)
    result = correlate(x, d["y"], method, interval="jackknife", **options)
    assert (result.estimate, result.se, result.df) == pytest.approx((np.tanh(z), se, df))
    assert (result.low, result.high) == pytest.approx(np.tanh(stats.t.interval(0.95, df, z, se_z)))
    assert result.pvalue == pytest.approx(2 * stats.t.sf(abs(z) / se_z, df))
    assert (result.n, result.n_dropped) == (seen.sum(), (~seen).sum())
    assert f"df = {df}" in result.apa() and ("controlling for" in result.apa()) == partial
    assert ("within clusters" in repr(result)) == within


@pytest.mark.parametrize(("method", "clustered", "within", "partial"), CASES)
def test_the_shortcut_for_large_designs_is_close_to_refitting(
    monkeypatch, method, clustered, within, partial
):
    d = survey(1, 900, 300)
    d["w"][0] = 100
    options = {"strata": d["h"], "sampling_weights": d["w"], "within": within}
    options |= {
        "cluster": d["c"] if clustered else None,
        "covariates": [d["z"], d["f"]] if partial else None,
        "interval": "jackknife",
    }
    exact = correlate(d["x"], d["y"], method, **options).se
    monkeypatch.setattr(jackknife, "MAX_REFITTED_ROWS", 1)
    assert 0 < abs(correlate(d["x"], d["y"], method, **options).se / exact - 1) < 0.01


@pytest.mark.parametrize("role", ["covariates", "cluster", "sampling_weights", "strata"])
def test_frequencies_and_the_order_of_rows_change_nothing(role):
    d, counts = survey(2), np.arange(90) % 3
    given = d[{"covariates": "z", "cluster": "c", "sampling_weights": "w", "strata": "h"}[role]]
    rows = np.random.default_rng(0).permutation(np.repeat(np.arange(90), counts))
    short = correlate(d["x"], d["y"], weights=counts, **{role: given})
    long = correlate(d["x"][rows], d["y"][rows], **{role: given[rows]})
    pd.testing.assert_frame_equal(short.to_frame(), long.to_frame(), rtol=1e-10)


@pytest.mark.parametrize("method", ["gamma", "kendall_c", "somers_d", "polychoric"])
def test_sampling_weights_give_the_estimate_that_frequencies_do(method):
    d, w = survey(3), np.arange(90) % 4 + 1
    x, y = d["x"], d["y"].round() // 2
    assert coefficient(x, y, method, sampling_weights=w / 7) == pytest.approx(
        coefficient(x, y, method, weights=w)
    )


def test_groups_are_subpopulations_and_their_difference_allows_for_shared_clusters():
    d = survey(4)
    frame = pd.DataFrame({k: d[k] for k in "xychw"}).assign(g=np.arange(90) % 2)
    options = {"by": "g", "cluster": "c", "strata": "h", "sampling_weights": "w"}
    groups = corrlib.correlation_matrix(frame, **options)
    gaps = [
        jackknifed(
            lambda w, g=g: by_definition("spearman", d["x"], d["y"], w * (frame.g == g).to_numpy()),
            d["w"],
            d["c"],
            d["h"],
        )
        for g in (0, 1)
    ]
    np.testing.assert_allclose(groups.se, np.linalg.norm(gaps, axis=1))
    assert list(groups.n_dropped) == [0, 0]
    link, (one, two) = gaps[0] @ gaps[1] / groups.se.prod(), groups.itertuples()
    down, up = one.estimate - one.low, two.high - two.estimate
    (found,) = corrlib.correlation_matrix(frame, differences=True, **options).itertuples()
    assert found.difference - found.low == pytest.approx(
        np.sqrt(down**2 + up**2 - 2 * link * down * up)
    )


def test_compare_under_a_design():
    d = survey(5)
    same = corrlib.compare(
        d["x"], d["y"], d["x"], d["y"] + 1e-3 * d["z"], "pearson", paired=True, cluster=d["c"]
    )
    apart = corrlib.compare(d["x"], d["y"], d["x"], d["y"], paired=False, cluster=(d["c"], d["c"]))
    assert same.high - same.low < (apart.high - apart.low) / 3 and same.df == 14
    assert "labels in common" in apart.cautions[-1]


D = survey(6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "kendall", "covariates": D["z"]}, "covariates= is not supported for kendall"),
        ({"method": "polychoric", "cluster": D["c"], "within": True}, "within= is not supported"),
        ({"method": "blest", "cluster": D["c"]}, "cluster= is not supported for blest"),
        ({"method": stats.pearsonr, "strata": D["h"]}, "strata= is not supported for pearsonr"),
        ({"within": True}, "needs cluster="),
        ({"cluster": D["c"], "interval": "bca"}, "'bca' is not supported with cluster="),
        ({"cluster": D["c"], "null": "permutation"}, "'permutation' is not supported"),
        ({"cluster": D["c"], "strata": D["c"] == 3}, "Stratum 'True' has only one cluster"),
        ({"cluster": np.zeros(90)}, "one cluster"),
        ({"cluster": D["c"][:5]}, "same length"),
        ({"cluster": "c"}, "a value for each row"),
        ({"weights": D["w"]}, "sampling_weights="),
        ({"sampling_weights": -D["w"]}, "zero or more"),
        ({"covariates": 2 * D["x"]}, "covariates determine x"),
        ({"covariates": [D["z"], D["y"] - D["z"]]}, "covariates determine y"),
        ({"cluster": D["x"], "within": True}, "x does not vary within"),
        ({"method": "polychoric"}, "up to 15 ordered categories, and y has 90"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        correlate(D["x"], D["y"], **options)


@pytest.mark.parametrize(
    ("options", "caution"),
    [
        ({"cluster": D["c"], "sampling_weights": D["w"], "covariates": D["f"]}, None),
        ({"cluster": D["c"] % 6}, "under 10 clusters"),
        ({"cluster": np.maximum(np.arange(90), 40)}, "One cluster carries 46%"),
        ({"sampling_weights": np.r_[89, np.ones(89)]}, "50% of the total"),
        ({"covariates": [D["z"], 3 * D["z"]]}, "collinear"),
        ({"covariates": D["h"], "cluster": D["c"], "within": True}, "within every cluster"),
        ({"cluster": np.where(D["c"] == 2, np.nan, D["c"])}, "were dropped (6)"),
    ],
)
def test_cautions(options, caution):
    found = correlate(D["x"], D["y"], null="jackknife", **options).cautions
    assert [caution in text for text in found] == [True] if caution else not found


def test_a_test_that_overrules_the_interval_says_why():
    result = correlate(D["x"], D["y"], sampling_weights=np.r_[89, np.ones(89)])
    assert result.low > 0 and result.pvalue > 0.05 and "effective size" in result.cautions[-1]


def test_an_undefined_replicate_rules_out_nothing():
    result = correlate(D["c"] == 0, D["y"], cluster=D["c"])
    assert (result.low, result.high, result.pvalue) == (-1, 1, 1)
    assert "undefined without one" in result.cautions[0]


def test_a_perfect_sample_is_not_certain():
    result = correlate(D["x"], D["x"], cluster=D["c"])
    assert result.estimate == result.high == 1 and 0.3 < result.low < 0.99


@pytest.mark.parametrize("method", ["spearman", "kendall", "gamma", "polychoric"])
def test_rare_answers_widen_the_interval(method):
    x, y = np.repeat([[0, 0, 1], [0, 1, 0]], [180, 10, 10], axis=1)
    result = correlate(x, y, method, cluster=np.arange(200) % 40)
    assert result.low <= result.estimate < 1e-9 < 0.1 < result.high and result.pvalue > 0.3
    assert result.interval == "widened_jackknife"


def likeliest(table):
    cuts = [
        np.r_[-9, stats.norm.ppf(t.cumsum()[:-1] / t.sum()), 9]
        for t in (table.sum(1), table.sum(0))
    ]

    def deviance(rho):
        def cell(i, j):
            def slab(u):
                ends = (cuts[1][j : j + 2] - rho * u[:, None]) / np.sqrt(1 - rho**2)
                ends = np.where(ends[:, :1] > 0, -ends, ends)
                return stats.norm.pdf(u) * np.abs(np.diff(stats.norm.cdf(ends))[:, 0])

            return integrate.fixed_quad(slab, *cuts[0][i : i + 2], n=300)[0]

        return -sum(table[i, j] * np.log(cell(i, j)) for i, j in np.argwhere(table))

    return optimize.minimize_scalar(deviance, bounds=(-0.998, 0.998), options={"xatol": 1e-8}).x


@pytest.mark.parametrize(
    "table",
    [
        [[30, 9, 2], [8, 20, 9], [1, 11, 35]],
        [[1, 40, 200], [60, 7, 1]],
        [[970, 14], [15, 1]],
        np.diag([900] * 5) + np.eye(5, k=1) * 9 + np.eye(5, k=4),  # one case far out in a corner
    ],
)
def test_polychoric_is_the_likeliest_value(table):
    table = np.array(table)
    found = coefficient(table=table, method="polychoric")
    assert found == pytest.approx(likeliest(table), abs=1e-5)
    assert coefficient(table=table.T[::-1], method="polychoric") == pytest.approx(-found)


def test_tetrachoric_has_a_closed_form_at_the_medians_and_a_rule_for_an_empty_cell():
    result = correlate(table=[[40, 10], [10, 40]], method="polychoric")
    assert result.estimate == pytest.approx(np.sin(0.3 * np.pi)) and "Tetrachoric" in result.apa()
    result = correlate(table=[[30, 0], [20, 50]], method="polychoric")
    assert result.estimate == pytest.approx(
        likeliest(np.array([[29.5, 0.5], [20.5, 49.5]])), abs=1e-6
    )
    assert "half a case" in result.cautions[-1] and result.high > 0.99
    assert correlate(table=[[196, 2], [2, 0]], method="polychoric").estimate < 0


def test_polychoric_goes_through_the_other_doors_too():
    table = [[30, 9, 2], [8, 20, 9], [1, 11, 35]]
    usual = correlate(table=table, method="polychoric")
    resampled = correlate(
        table=table, method="polychoric", interval="bca", null="permutation", rng=1
    )
    assert (resampled.low, resampled.high) == pytest.approx((usual.low, usual.high), abs=0.03)
    assert resampled.g2 == pytest.approx(usual.g2) and resampled.pvalue < 0.001


def test_a_square_matrix_says_when_it_is_not_positive_definite():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 3)), columns=list("abc"))
    pd.testing.assert_frame_equal(
        corrlib.square_matrix(corrlib.correlation_matrix(frame)), frame.corr("spearman")
    )
    up, gap = [1, 2, 3, 4], [np.nan] * 4
    clashing = {"a": up + up + gap, "b": up + gap + up, "c": gap + up + up[::-1]}
    with pytest.warns(UserWarning, match="smallest eigenvalue is -1.000"):
        corrlib.square_matrix(corrlib.correlation_matrix(clashing))
