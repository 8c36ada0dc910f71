"""The list of coefficients. An entry here is all that the rest of the library needs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

from corrlib._stats.coefficients import concordance, distances, influence, leave_one_out, products


@dataclass(frozen=True)
class Definition:
    label: str
    symbol: str
    source: str

    # How it is computed
    kernel: Callable | None = None  # polychoric and a user's function have none
    member: int = 0  # which member of a family the kernels compute
    jackknife: Callable | None = None  # without one, the kernel runs once for each cell
    influence: Callable | None = None  # the score interval and the score test need one
    studentized: Callable | None = None  # without one, it is divided by its jackknife error

    # What it supports, beyond the intervals and tests that suit any coefficient
    intervals: tuple[str, ...] = ()
    tests: tuple[str, ...] = ()
    auto: str = "jackknife"  # the interval that covered best; see docs/intervals.md
    caveat: str = ""  # the kind of note that its intervals get in small samples
    designs: tuple[str, ...] = ()  # the options of a study design that it takes

    # What kind it is
    uses_values: bool = False  # and not their order alone
    counts_pairs: bool = False
    latent: bool = False  # it is fitted to a table by `polychoric.py`, and has no kernel
    for_untied_ranks: bool = False  # its formula has no ties, so `ties=` applies
    top_weighted: bool = False  # `top=` applies
    takes_m: bool = False
    counts_categories: bool = False  # its value depends on how many of them occur
    role_of_y: str = ""  # if the coefficient is not symmetric
    is_users: bool = False  # a user wrote it, as a function
    null_value: Callable[[int], float] = lambda n: 0.0  # its mean over all pairings of n cases


_SAMPLING = ("cluster", "strata", "sampling_weights")
_product_moment = partial(
    Definition,
    tests=("combined", "score", "t", "fisher", "normal"),
    designs=(*_SAMPLING, "within", "covariates"),
)
_kendalls_family = partial(
    Definition,
    kernel=concordance.concordance,
    jackknife=leave_one_out.concordance_jackknife,
    influence=influence.concordance_influence,
    intervals=("score",),
    tests=("combined", "score", "normal"),
    auto="score",
    designs=_SAMPLING,
    counts_pairs=True,
)
_ranking = partial(Definition, for_untied_ranks=True)
_top_weighted = partial(_ranking, top_weighted=True)
_COMPARED = "is compared with the first"

COEFFICIENTS = {
    "pearson": _product_moment(
        "Pearson's r",
        "r",
        "Pearson, 1895",
        products.pearson,
        jackknife=leave_one_out.pearson_jackknife,
        influence=influence.pearson_influence,
        studentized=products.studentized_pearson,
        intervals=("adaptive", "score", "fisher"),
        auto="adaptive",
        uses_values=True,
    ),
    "spearman": _product_moment(
        "Spearman's rho",
        "rₛ",
        "Spearman, 1904",
        products.spearman,
        jackknife=leave_one_out.spearman_jackknife,
        influence=influence.spearman_influence,
        intervals=("score", "fisher", "fieller", "caruso_cliff", "bonett_wright"),
        auto="score",
    ),
    "kendall": _kendalls_family(
        "Kendall's tau-b",
        "τb",
        "Kendall, 1945",
        member=concordance.TAU_B,
        intervals=("score", "fieller"),
    ),
    "footrule": _ranking(
        "Spearman's footrule",
        "F",
        "Diaconis & Graham, 1977",
        distances.footrule,
        null_value=distances.footrule_null_value,
    ),
    "symmetric_footrule": _ranking(
        "Symmetric footrule",
        "C",
        "Salama et al., 2001; it is Gini's index of 1914, see Genest et al., 2010",
        distances.symmetric_footrule,
    ),
    "greatest_deviation": _ranking(
        "Greatest deviation",
        "Rg",
        "Gideon & Hollister, 1987",
        distances.greatest_deviation,
        auto="percentile",
        caveat="rough_intervals",
    ),
    "top_down": _top_weighted(
        "Top-down correlation",
        "rT",
        "Iman & Conover, 1987",
        products.top_down,
        auto="percentile",
        caveat="short_coverage",
    ),
    "weighted_kendall": _top_weighted(
        "Weighted Kendall's tau",
        "τw",
        "Shieh, 1998",
        concordance.weighted_kendall,
        caveat="rough_intervals",
        takes_m=True,
        role_of_y=_COMPARED,
    ),
    "blest": _top_weighted(
        "Blest's coefficient", "ν", "Blest, 2000", products.blest, role_of_y=_COMPARED
    ),
    "symmetric_blest": _top_weighted(
        "Symmetric Blest", "ν*", "Genest & Plante, 2003", products.symmetric_blest
    ),
    "gamma": _kendalls_family(
        "Goodman-Kruskal gamma", "γ", "Goodman & Kruskal, 1954", member=concordance.GAMMA
    ),
    "kendall_c": _kendalls_family(
        "Kendall's tau-c", "τc", "Stuart, 1953", member=concordance.TAU_C, counts_categories=True
    ),
    "somers_d": _kendalls_family(
        "Somers' D", "D", "Somers, 1962", member=concordance.SOMERS_D, role_of_y="is the outcome"
    ),
}
# The coefficients above suit any two variables. This one needs a few ordered categories.
DEFINITIONS = COEFFICIENTS | {
    "polychoric": Definition(
        "Polychoric correlation",
        "ρ",
        "Olsson, 1979",
        auto="percentile",
        designs=_SAMPLING,
        latent=True,
    )
}


def definition_of(method: str) -> Definition:
    """The definition behind a result's `method`. Any other name is that of a user's function.

    Such a function may be as rough as a median, where the jackknife fails and a bootstrap does not.
    """
    if method in DEFINITIONS:
        return DEFINITIONS[method]
    return Definition(
        f"The coefficient {method}",
        "r",
        "",
        auto="percentile",
        caveat="untested_function",
        is_users=True,
    )


def supporting(field: Literal["intervals", "tests", "designs"], name: str) -> list[str]:
    """The coefficients whose `intervals`, `tests` or `designs` include this one."""
    return [method for method, known in DEFINITIONS.items() if name in getattr(known, field)]
