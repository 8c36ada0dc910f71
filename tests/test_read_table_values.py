"""Numbers with limits, flags or labels beside them, and warnings that must not cry wolf."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from scipy import stats

import corrlib
from corrlib import InputError, analysis, read_table
from corrlib.analysis import select


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        (tmp_path / "data.csv").write_text(content, "utf-8")
        return read_table(tmp_path / "data.csv", **options)

    return write_and_read


def table(**columns):
    """A file with these columns. Text is split into cells at each bar."""
    cells = {name: text.split("|") if type(text) is str else text for name, text in columns.items()}
    return pd.DataFrame(cells).to_csv(index=False, sep=";")


def beside_numbers(cells, name="x"):
    n_rows = cells.count("|") + 1
    return table(**{name: cells, "y": [(7 * row) % 11 + 20 for row in range(n_rows)]})


def notes(frame):
    return " ".join(frame.attrs["notes"])


# Detection limits


def test_values_below_a_limit_rank_lowest_and_pearson_needs_a_value(read):
    rng = np.random.default_rng(0)
    tin = rng.lognormal(size=80).round(2)
    iron = (tin * rng.lognormal(size=80)).round(2)
    content = table(tin=[value if value >= 0.5 else "<0.5" for value in tin], iron=iron)
    halved = np.where(tin < 0.5, 0.25, tin)

    frame = read(content)
    found = corrlib.correlate(frame.tin, frame.iron)
    assert (found.estimate, found.n) == (pytest.approx(stats.spearmanr(halved, iron)[0]), 80)
    chosen = select(frame, method="spearman")
    said = f"the values '<0.5' ({np.sum(tin < 0.5)}) rank lowest, and are tied."
    assert analysis.reading_notes(frame, chosen) == [f"Column 'tin': {said}"]
    assert analysis.variables(frame, chosen).iloc[0, -1].startswith(f"<0.5 to {tin.max()}, median")
    with pytest.raises(InputError, match="'tin' has values beyond.*Pearson's r.*--limit-factor"):
        select(frame, method="pearson")
    with pytest.raises(InputError, match="a covariate needs a number"):
        select(frame.assign(zinc=iron**2), covariates=["tin"])

    frame = read(content, limit_factor=0.5)
    assert select(frame, method="pearson").names == ["tin", "iron"]
    np.testing.assert_array_equal(frame.tin, halved)
    assert "'<0.5' was read as 0.25" in notes(frame)


@pytest.mark.parametrize(
    ("cells", "ranks", "n_warnings"),
    [
        ("<0,5|0,5|NA|1,25|< 0,5", [0, 1, -1, 2, 0], 0),
        ("<=1|1|2|3|2.0", [0, 0, 1, 2, 1], 1),
        ("5|>2400|300||>2400", [0, 2, 1, -1, 2], 0),
        ("<1|7|≥90|20|95", [0, 1, 3, 2, 3], 1),
        ("<0.5|<1|2|3", [0, 0, 1, 2], 0),
        ("<0.5|0.7|<1|1|3", [0, 0, 0, 1, 2], 1),
        ("<.001|<.001|<.001|.04", [0, 0, 0, 1], 0),
        ("-3|<-5|2", [1, 0, 2], 0),
    ],
)
def test_only_the_order_that_is_certain_is_used(read, cells, ranks, n_warnings):
    frame = read(beside_numbers(cells))
    assert list(frame.x.cat.codes) == ranks
    assert len(frame.attrs["warnings"]) == n_warnings
    with pytest.raises(InputError, match="limit_factor"):
        select(frame, method="pearson")


@pytest.mark.parametrize(
    ("cells", "options", "problem"),
    [
        ("1|2|<0.5|<100|300", {}, "'<100' on line 5.*order against most"),
        ("<10|>5|20|30|2|1", {}, "order against most"),
        ("1|<0.5|ND|2", {}, "'ND' on line 4 among numbers. If that means below"),
        ("1|<0.5|lost|2", {}, "has 'lost' on line 4 among numbers. Correct"),
        ("<5%|$7|$9", {}, "different units"),
        ("-3|<-5|2", {"limit_factor": 0.5}, "does not lie below"),
    ],
)
def test_limits_in_doubt_leave_the_column_as_text(read, cells, options, problem):
    frame = read(beside_numbers(cells), **options)
    assert list(frame.x) == cells.split("|")
    with pytest.raises(InputError, match=problem):
        select(frame, "x", "y")


def test_each_limit_gets_its_own_value(read):
    frame = read(beside_numbers("<1|0.7|<4|>50|9"), limit_factor=0.25)
    assert list(frame.x) == [0.25, 0.7, 1, 50, 9]
    assert "no effect" not in notes(frame)
    assert "no effect" in notes(read(beside_numbers("1|2"), limit_factor=0.25))


@pytest.mark.parametrize("factor", [-0.1, 2, True, "half", np.nan])
def test_a_limit_factor_is_a_share(read, factor):
    with pytest.raises(InputError, match="from 0 to 1"):
        read("x,y\n1,2\n", limit_factor=factor)


def test_limits_in_the_first_and_last_rows_are_data_but_may_also_be_names(read):
    frame = read("a,b\n<0.2,<1\n" + "3,4\n5,6\n" * 60 + "<0.2,\n")
    assert (list(frame), len(frame)) == (["a", "b"], 122)
    assert list(read("town,<5,>65\nAyr,3,4\nEly,5,6\n")) == ["town", "<5", ">65"]


def test_bands_are_no_detection_limits(read):
    frame = read(beside_numbers("<18|18-64|>64|18-64"))
    assert list(frame.x.cat.codes) == [0, 1, 2, 1]
    assert select(frame, method="pearson").names == ["x", "y"]


# Labels beside numbers


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        ("1 = none|2|9|10 = worst|2", [1, 2, 9, 10, 2]),
        ("2|Never (1)|6|Always (7)", [2, 1, 6, 7]),
        ("-3 = against|0 = torn|1|2", [-3, 0, 1, 2]),
        ("0 - cold|35|80|100 - warm", [0, 35, 80, 100]),
    ],
)
def test_a_scale_with_some_labels_is_its_printed_numbers(read, cells, numbers):
    assert list(read(beside_numbers(cells)).x) == numbers


@pytest.mark.parametrize("cells", ["1|2|3|9 = refused", "10|35|99 = other", "10|35|100 kg"])
def test_a_label_that_is_no_point_of_the_scale_is_a_problem(read, cells):
    assert "among numbers" in read(beside_numbers(cells)).attrs["problems"]["x"]


def test_coded_answers_keep_their_distances_when_a_code_is_unused(read):
    answers = ["1 - Awful", "2 - Dull", "5 - Superb", "2 - Dull", "1 - Awful"]
    frame = read(beside_numbers("|".join(answers)))
    assert list(frame.x) == answers
    expected = stats.pearsonr([1, 2, 5, 2, 1], frame.y)[0]
    for x in (frame.x, answers):
        assert corrlib.correlate(x, frame.y, "pearson").estimate == pytest.approx(expected)


def test_the_label_of_an_unused_missing_code_is_no_answer(tmp_path):
    labels = {1: "poor", 2: "fair", 3: "good", "d": "DK", "i": "off route"}
    pyreadstat.write_dta(
        pd.DataFrame({"some": [1, 3, "d", 2], "none": [3, 2, 1, 1]}),
        tmp_path / "a.dta",
        variable_value_labels={"some": labels, "none": labels},
        missing_user_values={"some": ["d", "i"], "none": ["d", "i"]},
    )
    frame = read_table(tmp_path / "a.dta")
    assert [list(frame[name].cat.codes) for name in frame] == [[0, 2, -1, 1], [2, 1, 0, 0]]
    assert list(frame["none"].cat.categories) == ["poor", "fair", "good"]


@pytest.mark.parametrize(
    "scale",
    [
        "Definitely not|Probably not|Unsure|Probably yes|Definitely yes",
        "Strongly disagree|Disagree|Not sure|Agree",
        "Stimme nicht zu|Unsicher|Stimme zu",
    ],
)
def test_unsure_is_the_midpoint_of_a_scale_that_has_no_other(read, scale):
    answers = scale.split("|")
    frame = read(beside_numbers(scale))
    assert list(frame.x.cat.categories) == answers
    (warning,) = select(frame).warnings
    assert "taken as the middle" in warning
    assert read(beside_numbers(scale), scales=[answers]).attrs["warnings"] == []
    with pytest.raises(InputError, match="no known order"):  # Here nothing could say so.
        corrlib.correlate(answers, frame.y)


@pytest.mark.parametrize("cells", ["Unsure|Unsure|Agree|Neutral|Disagree", "Unsure|Never|Often"])
def test_unsure_has_no_place_beside_a_midpoint_or_on_a_one_sided_scale(read, cells):
    assert "has 'Unsure' on line 2" in read(beside_numbers(cells)).attrs["problems"]["x"]


# Statistical offices


@pytest.mark.parametrize("corner", ["unit,geo\\time", "freq,geo\\TIME_PERIOD", "Country"])
def test_flags_and_colons(read, corner):
    frame = read(
        f"{corner}\t2018 \t2019 \nNR,QA\t: \t6118 p\nNR,QB\t4426 b\t4979 p\n"
        "NR,QC\t53.5 \t1201 ep\nNR,QD\t: c\t0 n\n"
    )
    np.testing.assert_array_equal(frame["2018"], [np.nan, 4426, 53.5, np.nan])
    assert list(frame["2019"]) == [6118, 4979, 1201, 0]
    assert "flags after its numbers: 'ep' (1), 'n' (1), 'p' (2)." in notes(frame)


@pytest.mark.parametrize(("name", "cells"), [("2019Q1", "5|7 [p]|9"), ("x", "5 (e)|7 (p)|9")])
def test_a_column_may_show_by_itself_that_it_has_flags(read, name, cells):
    assert list(read(beside_numbers(cells, name))[name]) == [5, 7, 9]


@pytest.mark.parametrize(
    "cells",
    [
        "12|12 a|14|12 b",
        "12|12 b|14|12 c",
        "5 m|200|7|30",
        "5 s|2 d|7|30",
        "1.5|50 p|2|3",
        "5 m|:|7|3",
    ],
)
def test_labels_and_units_are_no_flags(read, cells):
    assert "among numbers" in read(beside_numbers(cells)).attrs["problems"]["x"]


def test_eurostats_heading_marks_the_names_wherever_it_stands(read):
    frame = read("2019\t2015\tgeo\\time\n5 p\t4\tQA\n7\t6 d\tQB\n")
    assert (list(frame["2019"]), list(frame["2015"])) == ([5, 7], [4, 6])


def test_classes_are_no_flags_and_a_colon_in_a_comment_is_no_sign_of_any(read):
    frame = read(table(form="7b|7e|8b", wait="5 s|2 d|30", comment="fine|:|slow", y="1|2|3"))
    assert (list(frame.form), list(frame.wait)) == (["7b", "7e", "8b"], ["5 s", "2 d", "30"])


def test_years_above_years_are_still_in_doubt(read):
    with pytest.raises(InputError, match="could be column names or data"):
        read("Ann,2001,2002\nBob,1998,2005\nCy,2003,2004\n")


@pytest.mark.parametrize(
    "row", ["Series Code,AG.GT.ZG,FP.HY.ZG", "Series Code,GDP,GDP", "key,B01_001E,B01_002E"]
)
def test_a_row_of_codes_is_a_further_header(read, row):
    frame = read(f"Series Name,Goats,Hay\n{row}\nspring,0.5,2\nsummer,4,7\nautumn,1,6\n")
    assert frame[["Goats", "Hay"]].to_numpy().tolist() == [[0.5, 2], [4, 7], [1, 6]]
    assert "Line 2" in notes(frame)


@pytest.mark.parametrize(
    "row", ["Ann,absent,sick", "Ann,ERR1,ERR1", "Ann,E1,5", "Ann,not_done,no_data"]
)
def test_a_first_case_with_words_for_numbers_is_no_header(read, row):
    frame = read(f"who,a,b\n{row}\nBob,1,2\nCy,4,7\nDi,1,6\n")
    assert len(frame) == 4 and "a" in frame.attrs["problems"]


# Warnings that must not cry wolf

RATINGS = [3, 8, 10, 5, 0, 7, 9, 2, 6, 4, 8, 1]
ONE_EIGHT = [0, 1, 0, 0, 0, 0, 0, 8, 1, 0, 0, 1]


def test_a_rare_rating_on_the_files_own_scale_is_no_missing_code(read):
    assert not read(table(a=ONE_EIGHT, b=RATINGS, c=RATINGS[::-1])).attrs["warnings"]


@pytest.mark.parametrize(
    "columns",
    [
        {"a": ONE_EIGHT, "b": RATINGS, "c": [1, 2, 3] * 4},
        {"a": [8, 8, *ONE_EIGHT[2:]], "b": RATINGS, "c": RATINGS[::-1]},
    ],
    ids=["on no shared scale", "frequent"],
)
def test_another_eight_is_still_suspected(read, columns):
    assert "'a': 8 lies far" in read(table(**columns)).attrs["warnings"][0]


@pytest.mark.parametrize(
    ("values", "n_warnings"), [([0.26, 0.33, 0.21], 0), ([2, -1, 4], 0), ([12, 30, 7], 1)]
)
def test_only_counts_may_be_frequencies(read, values, n_warnings):
    assert len(select(read(table(N=values, P=[8.7, 5.6, 9.9]))).warnings) == n_warnings


def test_one_sum_of_both_signs_may_be_chance_but_two_are_not(read):
    summed, other = [1.5, -2, 0.75, -0.5, -0.25], [0.3, -1, 2, 0.1, 0.9]
    assert not read(table(a=summed, b=other, c=other)).attrs["warnings"]
    assert "line 6 holds the sum" in read(table(a=summed, b=summed, c=other)).attrs["warnings"][0]


@pytest.mark.parametrize(
    ("name", "counter"),
    [("item", [*range(15)] * 2), ("trial_index", [*range(2, 32, 2)] * 2), ("n_", range(1, 31))],
)
def test_the_count_of_trials_and_the_clock_are_used_only_if_named(read, name, counter):
    rng = np.random.default_rng(0)
    clock = rng.integers(900, 3000, (2, 15)).cumsum(axis=1).ravel()
    measures = {"rt": rng.integers(400, 2000, 30), "rating": rng.integers(0, 60, 30)}
    frame = read(table(**{name: counter}, time_elapsed=clock, **measures))
    assert select(frame).names == ["rt", "rating"]
    assert select(frame, name, "time_elapsed").names == [name, "time_elapsed"]
    assert "'time_elapsed' was used, though" in select(frame[["time_elapsed", "rt"]]).warnings[0]


def test_doses_growth_and_durations_are_measures(read):
    rng = np.random.default_rng(0)
    height = rng.uniform(1, 5, (3, 16)).cumsum(axis=1).ravel()
    frame = read(table(dose=[*range(16)] * 3, height=height, elapsed=rng.uniform(1, 9, 48)))
    assert select(frame).names == ["dose", "height", "elapsed"]


def test_the_refusal_of_polychoric_says_what_to_use():
    with pytest.raises(InputError, match="has 60 values. Use 'spearman'"):
        corrlib.correlate([1, 2, 3] * 20, np.arange(60), "polychoric")
