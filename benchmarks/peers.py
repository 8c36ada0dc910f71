"""The same jobs done by SciPy at its best, by pingouin and by R's boot."""

import shutil
import subprocess
from functools import partial

import numpy as np
from scipy import stats

B = 2000


def pearson(x, y, axis=-1):
    u, v = x - x.mean(-1, keepdims=True), y - y.mean(-1, keepdims=True)
    return np.vecdot(u, v) / np.sqrt(np.vecdot(u, u) * np.vecdot(v, v))


def spearman(x, y, axis=-1):
    return pearson(stats.rankdata(x, axis=-1), stats.rankdata(y, axis=-1))


def kendall(x, y, axis=-1):
    return stats.kendalltau(x, y, axis=-1).statistic


def on_ranks(formula):
    """Vectorised, with ties broken by position: less work than corrlib's averaging."""

    def statistic(x, y, axis=-1):
        order = np.broadcast_to(np.argsort(x, kind="stable"), y.shape)
        y = np.take_along_axis(y, order, -1)
        q = np.argsort(np.argsort(y, kind="stable")) + 1
        return formula(np.arange(1, q.shape[-1] + 1), q, q.shape[-1])

    return statistic


def distance(p, q, n):
    return np.abs(p - q).sum(-1) / (n * n // 2)


def deviation(p, q, n):
    return (np.sort(np.maximum(p, q)) - p).max(-1) / (n // 2)


def blest(p, q, n):
    return (2 * n + 1) / (n - 1) - 12 * ((n + 1 - p) ** 2 * q).sum(-1) / (
        n * (n + 1) ** 2 * (n - 1)
    )


def top_down(p, q, n):
    savage = np.cumsum(1 / p[::-1])[::-1]
    return (savage[q - 1] @ savage - n) / (n - savage[0])


# Without ties, gamma, tau-c and Somers' D all equal tau, and `kendalltau` is SciPy's fastest way.
STATISTICS = {
    "pearson": pearson,
    "spearman": spearman,
    **dict.fromkeys(["kendall", "gamma", "kendall_c", "somers_d"], kendall),
    "footrule": on_ranks(lambda p, q, n: 1 - 2 * distance(p, q, n)),
    "symmetric_footrule": on_ranks(lambda p, q, n: distance(p, n + 1 - q, n) - distance(p, q, n)),
    "greatest_deviation": on_ranks(lambda p, q, n: deviation(p, n + 1 - q, n) - deviation(p, q, n)),
    "top_down": on_ranks(top_down),
    "weighted_kendall": on_ranks(
        lambda p, q, n: kendall(p[: (n + 1) // 2], q[..., : (n + 1) // 2])
    ),
    "blest": on_ranks(blest),
    "symmetric_blest": on_ranks(lambda p, q, n: (blest(p, q, n) + blest(q, p, n)) / 2),
}


def scipy_bootstrap(x, y, method, interval="BCa", n_resamples=B):
    """One call for each batch size worth trying; the benchmark keeps the fastest."""
    call = partial(
        stats.bootstrap, (x, y), STATISTICS[method], paired=True, vectorized=True, method=interval,
        n_resamples=n_resamples, rng=1,
    )  # fmt: skip
    cases = [500_000] if len(x) > 1000 else [50_000, 2_000_000]
    return [partial(call, batch=total // len(x)) for total in cases]


def scipy_kurtosis(replicates):
    """The three-step method's second bootstrap."""
    return stats.bootstrap((replicates,), stats.kurtosis, n_resamples=500, batch=50, method="basic")


def scipy_permutation(x, y, method):
    """Spearman is ranked once, beforehand, and only y is shuffled."""
    if method == "spearman":
        x, y, method = stats.rankdata(x), stats.rankdata(y), "pearson"
    return stats.permutation_test(
        (y,), lambda y, axis: STATISTICS[method](x, y), permutation_type="pairings",
        vectorized=True, batch=1000, rng=1,
    ).pvalue  # fmt: skip


def pingouin_interval(x, y, method):
    import pingouin

    func = method if method == "spearman" else kendall
    return pingouin.compute_bootci(
        x, y, func, method="bca", paired=True, n_boot=B, decimals=6, seed=1
    )


R_SCRIPT = f"""
d <- as.matrix(read.table(file("stdin"))); set.seed(1)
rho <- function(d, i) cor(d[i, 1], d[i, 2], method = "spearman")
once <- function() boot::boot.ci(boot::boot(d, rho, {B}), type = "bca", L = boot::empinf(
  data = d, statistic = rho, type = "jack", stype = "i"))$bca[4:5]
limits <- once(); cat(system.time(once())[["elapsed"]], limits)
"""


def r_interval(x, y):
    """Seconds, as R measures them, and Spearman's limits; or None without R and boot."""
    if not shutil.which("Rscript"):
        return None
    rows = "".join(f"{a} {b}\n" for a, b in zip(x, y, strict=True))
    done = subprocess.run(["Rscript", "-e", R_SCRIPT], input=rows, capture_output=True, text=True)
    if "no package called" in done.stderr:
        return None
    done.check_returncode()
    seconds, *limits = map(float, done.stdout.split())
    return seconds, limits
