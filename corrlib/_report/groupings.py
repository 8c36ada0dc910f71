"""Try each repeating column of a user's file as groups and as clusters, and say what changes."""

import shlex
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from corrlib._base.notes import Note
from corrlib._base.text import plural
from corrlib._io.record import without_attrs
from corrlib._io.selection import Selection
from corrlib._report.wording import shorten
from corrlib._stats.cautions import groupings
from corrlib._stats.cautions.groupings import MIN_CLUSTERS, Grouping, Screen, Suspicion
from corrlib._stats.coefficients.catalogue import definition_of
from corrlib._stats.data.frames import MAX_GROUPS
from corrlib._stats.data.pairs import Pair, as_frequencies
from corrlib._stats.data.variables import Variable, as_variable, drop_listwise
from corrlib._stats.designs.design import as_design
from corrlib._stats.matrices.record import MatrixRecord
from corrlib._stats.options import Options
from corrlib._stats.resampling.streams import as_stream

MAX_COLUMNS_TRIED = 5  # in full; the screen tries them all
MAX_PAIRS_TRIED = 3  # for each column
MAX_COLUMNS_NAMED = 2

SENTENCES = {
    "within_groups": (
        "The groups of {column} {verb} the result for {pair}: {coefficient} is {value} over all "
        "rows, but {other} within the groups. {by}--factors {flag} gives that value."
    ),
    "within_clusters": (
        "The groups of {column} {verb} the result for {pair}: {coefficient} is {value} over all "
        "rows, but {other} within the groups. {by}--cluster {flag} --within gives that value."
    ),
    "clustered": (
        "Rows with the same {column} are alike, so the {n} cases may be only {n_clusters} "
        "independent clusters. With --cluster {flag}, the interval of {coefficient} for {pair} is "
        "{other}, not {value}."
    ),
    "stacked_measures": (
        "{column} seems to hold {n_groups} different measures, whose typical values run from "
        "{least} to {most}. For {pair}, {coefficient} is {value} over all rows and {other} within "
        "the measures. {by}--exclude {flag} VALUE leaves one out."
    ),
}


def group_cautions(
    frame: pd.DataFrame, chosen: Selection, table: pd.DataFrame, **design: Any
) -> list[str]:
    """Say if another column puts the rows into groups or clusters that change the results.

    Every column whose values repeat is tried, and none of the results is altered.

    Parameters
    ----------
    frame : pandas.DataFrame
        The whole table, with the columns that are not correlated.
    chosen : Selection
        What `select` made of that table.
    table : pandas.DataFrame
        What `corrlib.correlation_matrix` returns for the chosen columns, without `by`.
    **design
        Any of `weights`, `cluster`, `strata`, `sampling_weights`, `within`, `covariates` and
        `curved` that the matrix was given, as columns and not as names.

    Returns
    -------
    list of str
        Plain sentences on up to two columns, with the worst first, and on any that `chosen` has as
        `by`. Each gives both numbers, and the flags of `corrlib analyze` to use.

    See Also
    --------
    cautions : What the results themselves warn of.

    Examples
    --------
    >>> from corrlib import analysis, correlation_matrix
    >>> from corrlib import notebook as nb
    >>> penguins = nb.dataset("penguins")
    >>> chosen = analysis.select(penguins, "bill_length_mm", "bill_depth_mm")
    >>> table = correlation_matrix(penguins[chosen.names])
    >>> print(analysis.group_cautions(penguins, chosen, table)[0].split(":")[0])
    The groups of 'species' reverse the result for bill_length_mm and bill_depth_mm
    """
    frame, tested = without_attrs(frame), table.dropna(subset="estimate")
    options = _options(tested.iloc[0], design)
    variables = [as_variable(frame[name], "column") for name in chosen.names]
    if MatrixRecord.of(table).missing == "listwise":
        variables = drop_listwise(variables)
    place = {name: number for number, name in enumerate(chosen.names)}
    places = np.array([[place[x], place[y]] for x, y in zip(tested.x, tested.y, strict=True)])
    screen = Screen(variables, places, ranked=not options.definition.uses_values)
    frequencies = as_frequencies(design.get("weights"))
    pairs = [Pair(variables[x], variables[y], frequencies) for x, y in places]
    pair_names = [f"{shorten(x)} and {shorten(y)}" for x, y in zip(tested.x, tested.y, strict=True)]

    found: list[list[str]] = []
    for name, suspicion in _suspicions(frame, chosen, screen):
        is_by = chosen.roles.get(name) == "by"
        if len(found) >= MAX_COLUMNS_NAMED and not is_by:
            break
        facts = {"flag": shlex.quote(str(name)), "coefficient": options.definition.label, "by": ""}
        if suspicion.n_groups <= MAX_GROUPS and not is_by:
            facts["by"] = f"--by {facts['flag']} shows each group, and "
        sentences = [
            _sentence(note, {**facts, "pair": pair_names[number]}, n_more)
            for note, number, n_more in _confirmed(suspicion, pairs, options)
        ]
        if sentences:
            found.append(sentences)
    return [sentence for sentences in found for sentence in sentences]


def _options(first: pd.Series, design: dict[str, Any]) -> Options:
    """Only Pearson and Spearman can hold a group fixed, so Spearman stands in for the others."""
    method = first["method"]
    return Options(
        method=method if "covariates" in definition_of(method).designs else "spearman",
        stream=as_stream(0),
        confidence_level=first["confidence_level"],
        design=as_design(
            cluster=design.get("cluster"),
            strata=design.get("strata"),
            sampling_weights=design.get("sampling_weights"),
            within=design.get("within", False),
            covariates=design.get("covariates"),
            curved=design.get("curved", False),
        ),
    )


def _suspicions(
    frame: pd.DataFrame, chosen: Selection, screen: Screen
) -> list[tuple[Any, Suspicion]]:
    """The columns worth trying in full: any that is `by`, and then the likeliest to matter."""
    suspicions, partitions = {}, set()
    for name in sorted(frame.columns, key=lambda name: chosen.roles.get(name) != "by"):
        role, column = chosen.roles.get(name), frame[name]
        partition = pd.factorize(column)[0].tobytes()  # A name and its code are one grouping.
        if role not in (None, "by") or partition in partitions:
            continue
        partitions.add(partition)
        codes, values = pd.factorize(column, sort=True)
        if (
            column.dtype.kind == "f"
            and len(values) >= MIN_CLUSTERS
            and np.any(values != np.floor(values))
        ):
            continue  # Fractions are measurements.
        labels = Variable(repr(name), np.maximum(codes, 0), codes < 0, tuple(map(str, values)))
        is_ordered = column.dtype == "category" or pd.api.types.is_numeric_dtype(column)
        found = screen.suspicion(Grouping(labels, is_ordered and role is None))
        if found and (len(found.within) or len(found.clustered) or len(found.separated)):
            suspicions[name] = found
    worst_first = sorted(
        suspicions.items(), key=lambda item: (item[0] not in chosen.roles, -item[1].strength)
    )
    return worst_first[:MAX_COLUMNS_TRIED]


def _confirmed(
    suspicion: Suspicion, pairs: list[Pair], options: Options
) -> Iterator[tuple[Note, int, int]]:
    """Each check's first note, with its pair's place, and how many more pairs the screen found."""
    checks = [
        (groupings.groups_change_result, suspicion.within),
        (groupings.rows_are_clustered, suspicion.clustered),
        (groupings.groups_are_measures, suspicion.separated),
    ]
    for check, suspects in checks:
        for tried, number in enumerate(suspects[:MAX_PAIRS_TRIED], 1):
            if note := next(check(pairs[number], options, suspicion), None):
                yield note, number, len(suspects) - tried
                break


def _sentence(note: Note, facts: dict[str, str], n_more: int) -> str:
    text = Note(note.kind, {**note.facts, **facts}, note.column).sentence(SENTENCES)
    if n_more:
        text += f" Up to {n_more:,} more {plural('pair', n_more)} may be affected."
    return text
