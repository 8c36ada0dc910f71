"""How a study's cases were drawn and what is to be held fixed, checked once."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.catalogue import supporting
from corrlib._stats.coefficients.statistic import Statistic
from corrlib._stats.data.columns import Column, as_column
from corrlib._stats.data.labels import as_covariate, as_labels, named_columns


@dataclass(frozen=True)
class Design:
    cluster: Column | None = None
    strata: Column | None = None
    sampling_weights: Column | None = None
    within: bool = False
    covariates: tuple[Column, ...] = ()

    @cached_property
    def options(self) -> list[str]:
        """The names of the options that were given."""
        return [name for name in self.__dataclass_fields__ if getattr(self, name)]

    @property
    def sampling(self) -> list[Column]:
        return [column for column in (self.cluster, self.strata, self.sampling_weights) if column]

    def check_suits(self, statistic: Statistic) -> None:
        for option in self.options:
            if option not in statistic.definition.designs:
                raise InputError(
                    f"{option}= is not supported for {statistic.method}. It works with "
                    f"{', '.join(supporting('designs', option))}."
                )

    @property
    def estimand(self) -> str:
        """Which correlation this is, if it is not the plain one."""
        parts = ["within clusters"] * self.within
        names = [c.name + " (as a factor)" * bool(c.categories) for c in self.covariates]
        if names:
            parts.append(
                "controlling for " + " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
            )
        return ", ".join(parts)


def as_design(
    cluster: Any, strata: Any, sampling_weights: Any, within: Any, covariates: Any
) -> Design:
    if not isinstance(within, bool | np.bool_):
        raise InputError(
            f"within must be True or False, not {within!r:.40}. Give the clusters as cluster=."
        )
    if within and cluster is None:
        raise InputError("within=True needs cluster=, to say which rows belong together.")
    return Design(
        None if cluster is None else as_labels(cluster, "cluster"),
        None if strata is None else as_labels(strata, "strata"),
        None if sampling_weights is None else _as_weights(sampling_weights),
        bool(within),
        () if covariates is None else _as_covariates(covariates),
    )


def _as_weights(data: Any) -> Column:
    column = as_column(data, "sampling_weights")
    given = column.values[~column.missing]
    bad = given[~np.isfinite(given) | (given < 0)]
    if column.categories or len(bad) or not given.any():
        found = "categories" if column.categories else bad[0] if len(bad) else "none above zero"
        raise InputError(f"{column.name} must hold weights of zero or more, but it holds {found}.")
    return column


def _as_covariates(data: Any) -> tuple[Column, ...]:
    """One variable, a table of them, or a list of them."""
    several = named_columns(data)
    if several is None and isinstance(data, list | tuple) and all(map(np.ndim, data[:1])):
        several = dict(enumerate(data))
    if several is None:
        columns = [as_covariate(data, "the covariate")]
    else:
        columns = [
            as_covariate(values, f"covariate {name + 1}" if type(name) is int else repr(name))
            for name, values in several.items()
        ]
    for column in columns:
        if np.isinf(column.values[~column.missing]).any():
            raise InputError(f"{column.name} holds an infinite value.")
    return tuple(columns)
