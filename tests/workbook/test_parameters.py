import pytest
import tiny

from corrlib import InputError
from corrlib._workbook.parameters import declared, parse_settings

NOTEBOOK = tiny.notebook(
    "Parameters",
    """
seed: int = 1  # The seed, such as seed=2
delta: float = 0.05  # δ
pdb: list[float] = [10, 5]  # Accuracy
names: list[str] = ["δ#1"]  # Names
columns: list[str] = []  # Columns
sizes: list[list[int]] = [[2, 2]]  # Shapes
full: bool = False  # Everything?
label: str = "a"  # A label
""",
)


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("seed=7", 7),
        ("seed=1e3", 1000),
        ("seed=123456789012345678901", 123456789012345678901),
        ("delta=1e-3", 0.001),
        ("delta=1", 1.0),
        ("pdb=[10,5]", [10.0, 5.0]),
        ("pdb=10, 5", [10.0, 5.0]),
        ("pdb=5", [5.0]),
        ("names=no,007", ["no", "007"]),
        ("names=['a,b', \"c\"]", ["a,b", "c"]),
        ("columns=[]", []),
        ("sizes=[[2,3],[4,5]]", [[2, 3], [4, 5]]),
        ("sizes=[2,3],[4,5]", [[2, 3], [4, 5]]),
        ("sizes=[2,3]", [[2, 3]]),
        ("full=True", True),
        ("full=false", False),
        ("label=[1]=x", "[1]=x"),
    ],
)
def test_a_value_gets_the_declared_type(setting, value):
    assert repr(parse_settings([setting], [NOTEBOOK])) == repr([{setting.split("=")[0]: value}])


@pytest.mark.parametrize(
    "setting",
    ["seed=1.5", "seed=x", "seed=", "seed=true", "seed=1,000", "seed=inf", "delta=nan", "full=2"]
    + ["delta=[1]", "pdb=a", "pdb=", "pdb=[]", "pdb=[1", "pdb=[[1]]", "pdb={1:2}", "sizes=2"],
)
def test_an_ill_typed_value_is_refused_with_the_valid_parameters(setting):
    with pytest.raises(InputError, match=r"must be of type .* seed \(int\), delta \(float\)"):
        parse_settings([setting], [NOTEBOOK])


def test_a_misspelt_name_or_a_missing_value_is_refused():
    with pytest.raises(InputError, match="Did you mean 'seed'.*seed, delta, pdb"):
        parse_settings(["sead=1"], [NOTEBOOK])
    with pytest.raises(InputError, match="NAME=VALUE"):
        parse_settings(["seed"], [NOTEBOOK])


def test_a_setting_goes_to_each_notebook_that_has_it():
    other = tiny.notebook("Other", "seed: int = 1  # Seed")
    both = parse_settings(["seed=2", "full=yes"], [NOTEBOOK, other])
    assert both == [{"seed": 2, "full": True}, {"seed": 2}]


def test_the_meaning_is_the_trailing_comment():
    found = declared(NOTEBOOK)
    assert (found["seed"].meaning, found["names"].meaning) == ("The seed, such as seed=2", "Names")
