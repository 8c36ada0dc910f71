"""How much a check shows: the one rule behind the claims' `strength`."""

from collections.abc import Sequence

import pandas as pd

from corrlib._report.verdicts import CONSTANT, DECISIVE, NOT_CHECKABLE, REPEAT, WEAK


def strengths(claims: pd.DataFrame, excluded: Sequence[Sequence[bool]]) -> list[str]:
    """The strength of each claim. `excluded` says of each rival named for it whether it fails.

    Its other rivals are the values printed for other methods in the same `place`.
    """
    placed = {"method", "place"} <= set(claims)
    keys = (claims if placed else claims[[]]).reindex(columns=["method", "place"])
    keys = keys.mask(keys.eq(""))
    repeats = keys.place.notna() & keys.duplicated()
    found = []
    for claim, named in zip(claims.itertuples(), excluded, strict=True):
        method, place = keys.loc[claim.Index]
        others = claims.published[keys.place.eq(place) & keys.method.ne(method) & ~repeats]
        failed = [*named, *((others - claim.computed).abs() > claim.tolerance)]
        for_all_methods = others.eq(claim.published).all() if len(others) else pd.isna(method)
        if repeats[claim.Index]:
            found.append(REPEAT)
        elif claim.verdict == NOT_CHECKABLE:
            found.append(WEAK)
        elif placed and for_all_methods and not claim.random and not named:
            found.append(CONSTANT)
        else:
            found.append(DECISIVE if failed and all(failed) else WEAK)
    return found
