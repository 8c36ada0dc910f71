"""Fisher's interval and the t test, for a partial or a within-cluster correlation.

They are the plain formulas, with one case fewer for each term or cluster mean that was fitted.
"""

import numpy as np

from corrlib._stats.data.sample import Undefined
from corrlib._stats.findings import Estimate, Tails
from corrlib._stats.inference.intervals import normal_quantile
from corrlib._stats.inference.pvalues import t_test


def residual_df(estimate: Estimate) -> int:
    return estimate.sample.n - 2 - estimate.diagnosis.n_fitted


def textbook_tails(estimate: Estimate) -> Tails:
    _check_df(estimate, "null='t'", 1)
    return t_test(estimate.value, residual_df(estimate))


def fisher_margins(estimate: Estimate, level: float) -> np.ndarray:
    """How far the interval extends below and above the estimate."""
    _check_df(estimate, "interval='fisher'", 2)
    if abs(estimate.value) == 1:
        raise Undefined("Fisher's interval is undefined, because the correlation is perfect.")
    margin = normal_quantile(level) / np.sqrt(residual_df(estimate) - 1)
    limits = np.tanh(np.arctanh(estimate.value) + np.array([-margin, margin]))
    return np.abs(limits - estimate.value)


def _check_df(estimate: Estimate, option: str, least: int) -> None:
    if residual_df(estimate) < least:
        raise Undefined(f"Too few pairs: {option} has no degrees of freedom left.")
