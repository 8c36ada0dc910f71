"""Populations that played no part in choosing the jackknife interval."""

from itertools import combinations, product

import numpy as np
import pandas as pd

from corrlib import ordinal_population
from corrlib._papers.ordinal_design import MARGINS, margin, simulated, stand_ins

SKEWED, BELL = margin("asymmetric", 5), margin("symmetric", 5)
U_SHAPED = np.array([0.35, 0.12, 0.06, 0.12, 0.35])


def at_sizes(tables, sizes=(25, 100)):
    return {(name, n): (table, n) for name, table in tables.items() for n in sizes}


def election_survey():
    """Pairs of seven-point items from the 1996 American National Election Study."""
    from statsmodels.datasets import anes96

    data = anes96.load_pandas().data
    pairs = combinations(["selfLR", "ClinLR", "DoleLR", "PID", "educ"], 2)
    return {(a, b): pd.crosstab(data[a], data[b]).to_numpy() for a, b in pairs}


def clayton(shares, theta):
    u = np.clip(np.concatenate(([0], np.cumsum(shares))), 1e-30, 1) ** -theta
    return np.diff(np.diff((u[:, None] + u - 1) ** (-1 / theta), axis=0), axis=1).clip(0)


def not_gaussian():
    tables = {}
    for name, shares in {"skewed": SKEWED, "bell": BELL}.items():
        strong = ordinal_population(shares, shares, 0.85)
        opposite = ordinal_population(shares, shares, -0.85, nearest=True)
        tables |= {
            (name, "weak Clayton"): clayton(shares, 1),
            (name, "strong Clayton"): clayton(shares, 5),
            (name, "careless tenth"): 0.9 * strong + 0.1 / 25,
            (name, "two opposed groups"): 0.7 * strong + 0.3 * opposite,
        }
    return tables


def odd_margins():
    pairs = {
        "U": (U_SHAPED, U_SHAPED),
        "U-bell": (U_SHAPED, BELL),
        "opposed": (SKEWED, SKEWED[::-1]),
    }
    return {
        (name, rho): ordinal_population(*pair, rho, nearest=True)
        for (name, pair), rho in product(pairs.items(), (-0.7, 0.3, 0.6))
    }


def held_out():
    """Each family's cells and confidence level."""

    def sized(*sizes):
        return simulated(MARGINS[:2], sizes, (0.3, 0.7), (25, 100))

    def paper_margins(rhos, sizes):
        return simulated(MARGINS, ["5x5"], rhos, sizes)

    return {
        "HELP survey, 4 or 5 categories": (stand_ins(), 0.95),
        "Election survey, 7 categories": (at_sizes(election_survey()), 0.95),
        "2 categories": (sized("2x2", "2x5"), 0.95),
        "3 categories": (sized("3x3", "3x7"), 0.95),
        "6 or 7 categories": (sized("6x6", "7x7"), 0.95),
        "Negative rho": (paper_margins((-0.3, -0.6), (25, 100)), 0.95),
        "U-shaped, opposed skews": (at_sizes(odd_margins()), 0.95),
        "Not Gaussian": (at_sizes(not_gaussian()), 0.95),
        "N = 15": (paper_margins((0, 0.4, 0.8), [15]), 0.95),
        "N = 500": (paper_margins((0, 0.4, 0.8), [500]), 0.95),
        "90% level": (paper_margins((0.2, 0.8), (25, 100)), 0.90),
        "99% level": (paper_margins((0.2, 0.8), (25, 100)), 0.99),
    }


def continuous(shape, rho, n, rng):
    """Normal pairs, or heavy-tailed ones from a bivariate t with 5 degrees of freedom."""
    x, noise = rng.normal(size=(2, n))
    scale = 1 if shape == "normal" else np.sqrt(5 / rng.chisquare(5, n))
    return x * scale, (rho * x + np.sqrt(1 - rho**2) * noise) * scale
