"""The checks that recompute an answer: each number is checked against SciPy or a regression."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import corrlib
from corrlib import InputError, analysis, correlate, correlation_matrix
from corrlib import notebook as nb


def g(seed):
    return np.random.default_rng(seed)


def apa(value):
    return f"{value:.2f}".replace("0.", ".")


def only(result, words):
    (caution,) = [caution for caution in result.cautions if words in caution]
    return caution


def of_file(frame, names, method="spearman", **design):
    table = correlation_matrix(frame[names], method, **design)
    return analysis.group_cautions(frame, analysis.select(frame, columns=names), table, **design)


def test_two_wild_cases_are_named_wherever_they_lie():
    x, y = g(0).normal(size=(2, 40))
    for places in ([0, 0], [40, 40], [7, 20]):
        wild = np.insert(x, places, [8, -8]), np.insert(y, places, [8, -8])
        result = correlate(*wild, "pearson")
        assert result.estimate == approx(stats.pearsonr(*wild).statistic)
        caution = only(result, f"positions {places[0]} and {places[1] + 1}")
        assert f"{apa(stats.pearsonr(x, y).statistic)} (n = 40)" in caution


@pytest.mark.parametrize("code", [-200, 0, 4321.5])
@pytest.mark.parametrize("method", ["pearson", "spearman", "kendall"])
def test_a_code_of_any_value_is_named(code, method):
    x, noise = g(1).normal(size=(2, 40))
    x, y = 50 + x, 50 - x + noise
    rest = corrlib.coefficient(x[8:], y[8:], method)
    x[:8] = y[:8] = code
    assert f"{apa(rest)} (n = 32)" in only(correlate(x, y, method), f"x is {code}")


def test_totals_are_named_by_their_lines_and_the_flag_removes_them(tmp_path):
    parts = g(2).integers(20, 100, size=(4, 7, 2))
    rows = np.concatenate([parts, parts.sum(axis=1, keepdims=True)], axis=1).reshape(-1, 2)
    path = tmp_path / "branches.csv"
    path.write_text("Branches\n\n" + pd.DataFrame(rows, columns=["a", "b"]).to_csv(index=False))
    frame = corrlib.read_table(path)
    said = analysis.cautions(correlation_matrix(frame, "pearson"), frame)[0]
    assert "lines 11, 19, 27 and 35" in said
    skip = [int(line) for line in said.split("--skip ")[1].rstrip(".").split()]
    assert corrlib.read_table(path, skip=skip).to_numpy().tolist() == parts.reshape(-1, 2).tolist()


def test_a_long_tail_is_set_beside_the_ranks():
    z = stats.norm.ppf(np.linspace(0.01, 0.99, 500))  # with no gap among the largest values
    x, y = np.exp(2 * z), -z + g(3).normal(size=500) / 5
    assert apa(stats.spearmanr(x, y).statistic) in only(correlate(x, y, "pearson"), "of the ranks")


def test_random_walks_are_a_series_until_they_are_shuffled_or_clustered():
    x, y = g(1).normal(size=(2, 100)).cumsum(axis=1)
    changes = stats.spearmanr(np.diff(x), np.diff(y)).statistic
    assert f"is {apa(changes)}," in only(correlate(x, y), "series")
    order = g(2).permutation(100)
    assert "series" not in str(correlate(x[order], y[order]))
    assert "series" not in str(correlate(x, y, cluster=np.arange(100) // 10))


def test_a_series_against_its_clock_gets_the_interval_of_blocks():
    time, y = np.arange(200), g(4).normal(size=200).cumsum()
    blocks = correlate(time, y, cluster=time // 20)
    assert f"[{apa(blocks.low)}, {apa(blocks.high)}]" in only(correlate(time, y), "blocks of 20")


@pytest.mark.parametrize("method", ["pearson", "spearman"])
def test_harmless_samples_are_left_in_peace_even_if_sorted(method):
    rng, n_fired = g(5), 0
    for number in range(120):
        columns = rng.uniform(0, 2) * rng.normal(size=60) + rng.normal(size=(3, 60))
        if number % 2:
            columns = np.digitize(columns, [-1.5, -0.5, 0.5, 1.5])
        x, y, _ = columns[:, np.argsort(columns[number % 3])]
        n_fired += bool(corrlib.confidence_interval(x, y, method).cautions)
    assert n_fired <= 0.05 * 120


def test_a_u_is_described_by_its_two_sides():
    x, noise = g(0).normal(size=(2, 200))
    for pair in [(x, x * x + noise), (x * x + noise, x)]:
        falling, rising = only(correlate(*pair), "not monotone").split("It is ")[1].split(", and ")
        assert float(falling.split()[0]) < -0.4 and float(rising.split()[0]) > 0.4
    assert "monotone" not in str(correlate(x, np.exp(3 * x) + noise))


def test_a_wide_matrix_of_noise_reports_no_curve_but_a_real_one_stands_out():
    frame = pd.DataFrame(g(0).normal(size=(40, 40))).add_prefix("c")
    table = correlation_matrix(frame)
    assert table.cautions.str.contains("monotone").any()  # among 780 pairs, by chance
    assert "monotone" not in " ".join(analysis.cautions(table))
    frame["c1"] = frame["c0"] ** 2
    assert "c0 and c1: The relation is strong" in analysis.cautions(correlation_matrix(frame))[0]


def test_the_plain_words_point_to_a_caution_that_changes_them():
    x, y = g(0).normal(size=(2, 40))
    table = correlation_matrix({"x": x, "y": y - x}, "pearson")
    assert analysis.plain_words(table) == "Where x is higher, y tends to be lower."
    assert "read the cautions" in analysis.plain_words(table, ["The groups reverse it."])
    coded = {"x": np.append(x, [-200] * 8), "y": np.append(y - x, [-200] * 8)}
    assert "read the cautions" in analysis.plain_words(correlation_matrix(coded, "pearson"))


def test_a_curved_adjustment_removes_what_a_line_leaves():
    rng = g(0)
    z = rng.lognormal(size=2000)
    x, y = z + rng.normal(size=(2, 2000))
    straight, curved = (correlate(x, y, covariates=z, curved=flag) for flag in (False, True))
    assert straight.pvalue < 0.01 < 0.05 < curved.pvalue and not curved.cautions
    assert f"With curved=True the estimate is {apa(curved.estimate)}" in only(straight, "curved")


def test_with_few_cases_the_curve_is_a_cubic_in_every_function():
    z, x, y = g(1).normal(size=(3, 60))
    terms = np.vander(z, 4)
    expected = stats.pearsonr(*(v - terms @ np.linalg.lstsq(terms, v)[0] for v in (x, y))).statistic
    design = {"covariates": z, "curved": True}
    result = correlate(x, y, "pearson", **design)
    assert (result.estimate, result.df) == (approx(expected), 55)
    assert corrlib.coefficient(x, y, "pearson", **design) == result.estimate
    assert corrlib.confidence_interval(x, y, "pearson", **design).low == result.low
    assert correlation_matrix({"x": x, "y": y}, "pearson", **design).low[0] == result.low
    assert (
        corrlib.compare(x, y, x, x + y, "pearson", paired=True, **design).first == result.estimate
    )
    with pytest.raises(InputError, match="needs covariates"):
        correlate(x, y, curved=True)


def test_large_weights_are_questioned_but_a_table_is_not():
    (x, y), weights = g(1).normal(size=(2, 200)), g(0).integers(5000, 50000, 200)
    survey = correlate(x, y, sampling_weights=weights)
    caution = only(correlate(x, y, weights=weights), "survey")
    assert f"[{apa(survey.low)}, {apa(survey.high)}]" in caution
    assert not correlate(*np.indices((5, 5)).reshape(2, -1), weights=weights[:25]).cautions


def test_a_matrix_says_each_thing_once_and_the_worst_first():
    frame = pd.DataFrame(g(2).normal(size=(60, 5)), columns=list("abcde"))
    frame.loc[:9, ["a", "b", "c"]] = 99
    frame["e"] = frame.d**2
    table = correlation_matrix(frame, "pearson")
    said = analysis.cautions(table, frame)
    assert ["99" in text for text in said[:2]] == [True, False] and "d and e" in said[1]
    assert all(f"--missing-in {name} 99" in said[0] for name in "abc")
    assert table.cautions[0] == " ".join(correlate(frame.a, frame.b, "pearson").cautions)
    renumbered = table[::-1].reset_index(drop=True)
    assert any(
        text.startswith("Caution for d and e: The") for text in analysis.cautions(renumbered)
    )


def test_species_reverse_the_penguins_in_any_order():
    penguins, names = nb.dataset("penguins"), ["bill_length_mm", "bill_depth_mm"]
    said = of_file(penguins, names)
    within = corrlib.coefficient(*penguins[names].T.to_numpy(), covariates=penguins.species)
    assert "'species' reverse" in said[0] and f"-.22 over all rows, but {apa(within)}" in said[0]
    assert of_file(penguins.sample(frac=1, random_state=1), names) == said
    assert not of_file(penguins, names, covariates=penguins.species)


def test_a_repeating_number_is_tried_as_clusters_but_a_measurement_is_not():
    rng, person = g(3), np.arange(120) % 20
    x, y = 2 * rng.normal(size=(2, 20))[:, person] + rng.normal(size=(2, 120))
    frame = pd.DataFrame({"x": x, "y": y, "k": person})
    clustered = correlate(x, y, cluster=person)
    said = of_file(frame, ["x", "y"])[-1]
    assert "--cluster k" in said and f"[{apa(clustered.low)}, {apa(clustered.high)}]" in said
    age = rng.integers(20, 40, 400)
    x, y = age / 4 + rng.normal(size=(2, 400))
    assert not of_file(pd.DataFrame({"x": x, "y": y, "age": age}), ["x", "y"])


def test_stacked_measures_are_named():
    size = np.tile([1e6, 1e3, 10], 8) * g(4).uniform(0.5, 1.5, 24)
    frame = pd.DataFrame({"what": ["goats", "rain", "land"] * 8, "then": size})
    frame["now"] = size * g(5).uniform(0.97, 1.03, 24)
    assert "'what' seems to hold 3 different measures" in of_file(frame, ["then", "now"])[-1]


def test_a_slight_misfit_in_a_large_sample_is_no_caution():
    table = np.round(1e6 * corrlib.ordinal_population([1, 2, 3, 2], [2, 3, 2, 1], 0.4))
    table[0, 3] += 5000
    result = correlate(table=table, method="polychoric")
    assert result.g2_pvalue < 1e-6 and not result.cautions


def test_a_column_that_is_constant_only_beside_another_is_said_to_be_so():
    with pytest.raises(InputError, match="constant among the 3 cases with no missing value"):
        correlate([1, 1, 1, 0], [1, 2, 3, None])


def test_pearson_asks_for_a_value_below_a_detection_limit(tmp_path):
    (tmp_path / "ore.csv").write_text("tin,iron\n<0.5,1\n0.7,3\n<0.5,2\n1.4,5\n2.5,4\n")
    ore = corrlib.read_table(tmp_path / "ore.csv")
    with pytest.raises(InputError, match="limit_factor"):
        correlate(ore.tin, ore.iron, "pearson")
