"""Files as survey tools write them. Their content is invented."""

import json
import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

import corrlib
from corrlib import InputError, read_table
from corrlib._io.missing_codes import suspected_codes
from corrlib._stats.data.languages import scales
from corrlib._stats.data.wordings import is_non_answer, known_order
from corrlib.analysis import select

OPPOSED = "1,5\n2,4\n3,3\n4,2\n5,1\n1,4\n2,5\n3,3\n4,1\n5,2\n"


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        (tmp_path / "data.csv").write_text(content, "utf-8")
        return read_table(tmp_path / "data.csv", **options)

    return write_and_read


def import_ids(count, quote='""'):
    return ",".join(f'"{{{quote}ImportId{quote}:{quote}Q{i}{quote}}}"' for i in range(count))


@pytest.mark.parametrize("codes", [[98, 99, 99], [-9, -9, -9], [-99], [8, 9, 9], [-1, -1], [999]])
def test_a_suspected_code_is_kept_and_warned_of_until_it_is_named(read, codes):
    content = "q1,q2\n" + OPPOSED + "".join(f"{code},{code}\n" for code in codes)
    frame = read(content)
    assert frame.count().tolist() == [10 + len(codes)] * 2
    (warning,) = select(frame).warnings
    assert all(part in warning for part in ["'q1', 'q2'", "missing option", *map(str, codes)])
    frame = read(content, missing=codes)
    assert select(frame).warnings == []
    assert corrlib.correlate(frame.q1, frame.q2).estimate == pytest.approx(-0.9)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([27, 36, 45, 54, 63, -99], [-99]),
        ([*range(18, 80), 99, 99, 99], [99]),
        ([*np.linspace(-2, 2, 9), -999], [-999]),
        ([12, 45, 60, 71, 88, 99], []),
        ([55, 58, 60, 62, 70, 99], []),
        ([*range(0, 101, 5), 99, 99, 99], []),
        ([*range(60, 100), 99, 99], []),
        ([-2, -1, 0, 1, 2] * 4, []),
        ([-2, -1, 1, 2] * 4, []),
        ([*range(1, 10)] * 3, []),
        ([0] * 60 + [1] * 30 + [2] * 9 + [3, 7], []),
        ([], []),
    ],
)
def test_which_numbers_are_suspected(values, expected):
    assert suspected_codes(np.array(values, float), False) == expected


def test_ordinary_measurements_are_rarely_suspected():
    rng = np.random.default_rng(0)
    draws = [
        lambda n: rng.integers(0, 101, n),
        lambda n: rng.normal(0, 4, n).round(),
        lambda n: rng.poisson(2, n),
        lambda n: rng.lognormal(3, 1, n).round(),
        lambda n: (100 * rng.beta(5, 1, n)).round(),
    ]
    for draw in draws:
        alarms = [bool(suspected_codes(draw(n).astype(float), False)) for n in [15, 50, 300] * 100]
        assert np.mean(alarms) < 0.02


def test_a_percentage_of_99_is_no_code(read):
    rows = "".join(f"{v},{v}%,{v}\n" for v in (2, 5, 9, 11, 14, 99))
    (warning,) = read("percent_correct,b,c\n" + rows).attrs["warnings"]
    assert warning.startswith("Column 'c': 99")


def test_delimiters_inside_question_text_do_not_win(read):
    consent = "".join(f"point {i}; agreed\n" for i in range(7))
    frame = read(
        f'Q1,Q2,Q3\nFirst,"Consent:\n{consent}Go on?",Third\n{import_ids(3)}\n1,2,3\n2,1,4\n3,4,4\n'
    )
    assert frame.to_dict("list") == {"Q1": [1, 2, 3], "Q2": [2, 1, 4], "Q3": [3, 4, 4]}


@pytest.mark.parametrize("quote", ['""', "'"])
@pytest.mark.parametrize(("real", "preview"), [("IP Address", "Survey Preview"), ("0", "1")])
def test_qualtrics(read, quote, real, preview):
    content = "Status,Progress,Duration (in seconds),Finished,LocationLatitude,Q1,Q2\n"
    content += (
        "Response Type,Progress,Duration (in seconds),Finished,Latitude,How calm?,How glad?\n"
    )
    content += import_ids(7, quote) + "\n"
    for i, row in enumerate(OPPOSED.split()):
        status = preview if i == 0 else real
        finished = i % 2
        progress = 100 if finished else 60
        content += f"{status},{progress},{200 + i * i},{finished},{i}.5,{row}\n"
    frame = read(content)
    chosen = select(frame)
    assert chosen.names == ["Q1", "Q2"] and len(frame) == 10
    assert len(chosen.left_out) == 5
    assert all("Qualtrics" in reason for reason in chosen.left_out.values())
    assert frame.attrs["variables"]["Q1"]["label"] == "How calm?"
    (warning,) = chosen.warnings
    assert "1 preview" in warning and "line 4" in warning
    assert f"'Status' with '{preview}'" in warning
    frame = read(content, exclude={"Status": [preview]})
    assert list(frame.Q1) == [2, 3, 4, 5, 1, 2, 3, 4, 5] and not frame.attrs["warnings"]
    assert json.loads(json.dumps(frame.attrs)) == frame.attrs  # as `to_parquet` needs
    with pytest.raises(InputError, match="'Spam', which column 'Status' lacks"):
        read(content, exclude={"Status": ["Spam"]})


def test_a_tools_names_are_ordinary_in_a_file_that_it_did_not_write(read):
    assert select(read("Progress,Status\n" + OPPOSED)).names == ["Progress", "Status"]


def test_limesurvey(read):
    rows = "".join(f"{7 + i},{i % 3},{i * i},{row}\n" for i, row in enumerate(OPPOSED.split()))
    assert select(read("id,lastpage,seed,G1[SQ1],G1[SQ2]\n" + rows)).names == ["G1[SQ1]", "G1[SQ2]"]


def test_surveymonkey_names_join_question_and_option(read):
    frame = read(
        "RespondentID,Town,Do you cook?,Rank these,,Which do you like?,\n"
        ",Open-Ended Response,Response,Soup,Rice,Tea,Jam\n"
        "901,Ayr,No,1,2,Tea,\n908,Ely,Yes,2,1,Tea,Jam\n915,Rye,Yes,1,2,,\n922,Ayr,No,2,1,,Jam\n"
    )
    assert list(frame)[1:5] == ["Town", "Do you cook?", "Rank these - Soup", "Rank these - Rice"]
    assert list(frame["Rank these - Rice"]) == [2, 1, 2, 1]
    assert list(frame["Which do you like? - Tea"].cat.codes) == [1, 1, -1, 0]
    frame = read("ID,Tea?,,Jam?,\n,Yes,No,Yes,No\n5,Yes,,,No\n7,,No,Yes,\n9,Yes,,Yes,\n")
    assert (list(frame)[1:3], len(frame)) == (["Tea? - Yes", "Tea? - No"], 3)


def test_export_details_above_a_blank_corner_are_no_questions(read):
    assert list(read("Exported,today\n,a,b,c\nu,1,2,3\nv,2,1,3\n"))[1:] == ["a", "b", "c"]


def test_phone_numbers_and_unordered_codes_are_used_only_if_named(read):
    rows = "".join(
        f"{i + 1},555{i * 37 % 50:04},{i % 4 + 1},{i % 3},{row}\n"
        for i, row in enumerate(OPPOSED.split())
    )
    frame = read("record_id,phone,race,phone_use,weight,state_anxiety\n" + rows)
    chosen = select(frame)
    assert (chosen.names, chosen.warnings) == (["phone_use", "weight", "state_anxiety"], [])
    assert "no order" in select(frame, "race", "weight").warnings[0]
    assert select(frame, by="race").warnings == []
    assert "race" in select(read("a,b,race\n1,2,1 - Red\n2,1,2 - Tan\n3,5,3 - Sky\n")).left_out


def test_an_idle_survey_weight_and_a_repeated_person_are_warned_of(read):
    rows = "".join(f"{i // 2},{0.5 + i % 2},{row}\n" for i, row in enumerate(OPPOSED.split()))
    frame = read("id,weight,a,b\n" + rows)
    weight, person = select(frame).warnings
    assert "sampling-weights option" in weight and "cluster option" in person
    assert select(frame, cluster="id", sampling_weights="weight").warnings == []


@pytest.mark.parametrize(
    ("names", "first"),
    [("age,satisfied", "21 35 50 66"), ("happy,satisfied", "Happy Unhappy Happy Neutral")],
)
def test_a_name_may_be_an_answer(read, names, first):
    second = ["Satisfied", "Dissatisfied", "Very satisfied", "Neutral"]
    frame = read(names + "".join(f"\n{a},{b}" for a, b in zip(first.split(), second, strict=True)))
    assert list(frame) == names.split(",") and list(frame.satisfied.cat.codes) == [2, 0, 3, 1]


@pytest.mark.parametrize(
    "scale",
    [
        "Not at all|Not much|Some|A lot",
        "Never|Once in a while|Usually|Always",
        "Disagree (2)|Neutral (3)|Agree (4)|Strongly agree (5)",
        "Never 1|Sometimes 2|Always 3",
        "Somewhat unimportant|Neither important nor unimportant (neutral)|Very important",
        "N|Y",
        "18-29|30-44|45-60|> 60",
        "Under 18|18 – 29|30 to 59 years|60 or more",
        "$0 - $24,999|$25,000 - $99,999|$100,000+",
        "0|1|2|3 or more",
        "Less than 1 year|1-5 years|More than 5 years",
        "Muy en desacuerdo|En desacuerdo|Ni de acuerdo ni en desacuerdo|De acuerdo|Muy de acuerdo",
        "Nada satisfecho/a|Poco satisfecho/a|Muy satisfecho/a",
        "Menos de 35|Entre 35 y 45|Más de 45",
        "Stimme überhaupt nicht zu|Stimme eher nicht zu|Teils/teils|Stimme voll und ganz zu",
        "nie|selten|manchmal|häufig|immer",
        "unter 18 Jahre|18 bis 29 Jahre|30 Jahre und älter",
        "Pas du tout d’accord|Plutôt pas d'accord|Plutôt d'accord|Tout à fait d'accord",
        "Jamais|Parfois|Tres souvent",
        "Discordo totalmente|Discordo parcialmente|Não concordo nem discordo|Concordo",
        "Péssimo|Ruim|Regular|Bom|Ótimo",
        "Até R$ 1.000,00|De R$ 1.000,01 a R$ 3.000,00|Acima de R$ 3.000,00",
    ],
)
def test_known_orders(scale):
    answers = scale.split("|")
    shuffled = sorted(answers, key=lambda answer: answer[::-1])
    assert known_order(shuffled) == answers


@pytest.mark.parametrize(
    "labels",
    [
        "Room 1|Hall 2",
        "Town (1)|Town (2)",
        "18-30|25-40",
        "3-6 months|1-2 years",
        "2024-01|2024-02",
        "2-1|0-0|3-4",
        "Agree|Immer",
        "Agree|Agree (don't know)",
    ],
)
def test_unknown_orders(labels):
    assert known_order(labels.split("|")) is None


def test_answers_that_two_scales_put_in_opposite_orders_are_refused():
    before = {(a, b) for steps in scales() for a in steps for b in steps if steps[a] < steps[b]}
    clashes = {pair for pair in before if pair[::-1] in before}
    assert clashes and not [pair for pair in clashes if known_order(pair)]
    assert not [word for steps in scales() for word in steps if is_non_answer(word)]


def test_declining_answers_in_each_language():
    labels = ["Don't know", "No lo sé", "Weiß nicht", "Ne sais pas", "Não sei"]
    assert all(map(is_non_answer, labels))


def test_one_scale_serves_every_column_that_it_covers(read):
    content = "a,b,c\nmeh,wow,red\nugh,meh,meh\nwow,?,red\n"
    frame = read(content, scales=[["ugh", "Meh", "wow"]])
    assert [list(frame[name].cat.codes) for name in "ab"] == [[1, 0, 2], [2, 1, -1]]
    assert list(frame.c) == ["red", "meh", "red"]
    with pytest.raises(InputError, match="No column has all its answers on the scale"):
        read(content, scales=[["ugh", "mhe"]])


def test_codes_that_run_against_their_words_are_warned_of(read):
    frame = read("a,b\n1,1 - Always\n2,2 - Often\n3,3 - Never\n")
    assert list(frame.b.cat.codes) == [0, 1, 2] and "against" in frame.attrs["warnings"][0]


def test_an_spss_files_own_weight_is_named(tmp_path):
    path = tmp_path / "weighted.sav"
    stored = {
        "note": ["a" * 30] * 4,
        "x": [1, 1, 2, 2],
        "cases": [40, 10, 10, 40],
        "y": [1, 2, 1, 2],
    }
    pyreadstat.write_sav(
        pd.DataFrame(stored), path, column_labels={"x": "Five!"}, missing_ranges={"x": [9]}
    )
    data = bytearray(path.read_bytes())
    struct.pack_into("<i", data, 76, 6)  # The text takes four records.
    path.write_bytes(data)
    frame = read_table(path)
    chosen = select(frame)
    assert chosen.names == ["x", "y"] and frame.attrs["variables"]["x"]["label"] == "Five!"
    assert "'cases': is the weight" in chosen.warnings[0] and "weights option" in chosen.warnings[0]
    assert select(frame, weights="cases").warnings == []
    result = corrlib.correlate(frame.x, frame.y, weights=frame.cases)
    assert (result.estimate, result.n) == (pytest.approx(0.6), 100)


@pytest.mark.parametrize("encoding", ["latin-1", "cp1252"])
def test_pythons_names_for_encodings(tmp_path, encoding):
    path = tmp_path / "a.sav"
    pyreadstat.write_sav(pd.DataFrame({"town": ["Mxlaga"]}), path)
    path.write_bytes(path.read_bytes().replace(b"Mxlaga", "Málaga".encode(encoding)))
    assert list(read_table(path, encoding=encoding).town) == ["Málaga"]


def test_stata(tmp_path):
    pyreadstat.write_dta(
        pd.DataFrame({"q": [1, 3, "a", 2], "age": [30, 41, 52, np.nan]}),
        tmp_path / "a.dta",
        column_labels={"q": "How often?"},
        variable_value_labels={"q": {1: "Never", 2: "Often", 3: "Always", "a": "Refused"}},
        missing_user_values={"q": ["a"]},
    )
    frame = read_table(tmp_path / "a.dta")
    assert list(frame.q.cat.codes) == [0, 2, -1, 1] and list(frame.q.cat.categories)[0] == "Never"
    assert "a 'Refused' (1)" in " ".join(frame.attrs["notes"])
    assert frame.attrs["variables"]["q"]["label"] == "How often?"
    np.testing.assert_array_equal(frame.age, [30, 41, 52, np.nan])


@pytest.mark.parametrize("write", [pyreadstat.write_por, pyreadstat.write_xport])
def test_portable_files(tmp_path, write):
    stored = pd.DataFrame({"A": [1, 2.5, np.nan], "B": [3.0, 1, 2]})
    write(stored, tmp_path / "a.bin", column_labels={"A": "The first"})
    frame = read_table(tmp_path / "a.bin")
    np.testing.assert_array_equal(frame, stored)
    assert frame.attrs["variables"]["A"]["label"] == "The first"


def test_a_crash_of_the_reader_is_an_input_error(tmp_path, monkeypatch):
    pyreadstat.write_sav(pd.DataFrame({"a": [1]}), tmp_path / "a.sav")
    (tmp_path / "pyreadstat.py").write_text("import os\nos._exit(139)")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match="damaged: it crashed"):
        read_table(tmp_path / "a.sav")


@pytest.mark.parametrize(
    "rename",
    [
        lambda name: name.replace("/", "\\"),
        lambda name: name.removeprefix("xl/"),
        lambda name: name.replace("sheet1", "Sheet1"),
    ],
)
def test_workbooks_with_unusual_parts(tmp_path, rename):
    book = openpyxl.Workbook()
    for row in [["x", "y"], [1, 5], [2, 7]]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "a.xlsx") as old,
        zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new,
    ):
        for name in old.namelist():
            part = old.read(name)
            if "xl" not in rename("xl/"):  # The folder has gone, so no part may refer to it.
                part = part.replace(b"xl/", b"")
            new.writestr(rename(name), part)
    assert read_table(tmp_path / "b.xlsx").to_dict("list") == {"x": [1, 2], "y": [5, 7]}
