"""What a polychoric correlation says of its own model."""

from typing import Any

import numpy as np
from scipy.special import chdtrc

from corrlib._stats.coefficients.polychoric import dense, deviance, on_the_boundary
from corrlib._stats.coefficients.statistic import Statistic
from corrlib._stats.coefficients.table import Stack

BOUNDARY = (
    "The table's empty cells put the most likely value at 1 or -1. The estimate comes from moving "
    "up to half a case into them, and other programs have other rules."
)


def at_the_boundary(statistic: Statistic, table: Stack) -> bool:
    return bool(statistic.definition.latent and on_the_boundary(dense(table)).item())


def model_fit(
    statistic: Statistic, table: Stack, estimate: float, independent: bool
) -> tuple[dict[str, Any], list[str]]:
    """A result's fields for the fit, and its cautions. The test of fit needs independent cases."""
    if not statistic.definition.latent:
        return {}, []
    (counts,), cautions = dense(table), []
    df = counts.size - sum(counts.shape)
    g2 = deviance(counts, estimate) if df else 0.0
    pvalue = float(chdtrc(df, g2)) if df else np.nan
    if at_the_boundary(statistic, table):
        cautions.append(BOUNDARY)
    if pvalue < 0.01:
        cautions.append(
            "The table does not fit two normal variables cut into categories, which the polychoric "
            "correlation assumes. Spearman's rho assumes no such thing."
        )
    return {"g2": g2, "g2_df": df, "g2_pvalue": pvalue if df and independent else None}, cautions
