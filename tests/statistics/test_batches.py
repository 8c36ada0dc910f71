"""A pair of a matrix gets the very result that it gets alone, whatever shares its batch."""

import os
import signal
import threading

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import corrlib
from corrlib._stats.inference.batch import Batch
from corrlib._stats.matrices import pieces
from corrlib._stats.matrices.columns import RankedColumns
from corrlib._stats.matrices.record import MatrixRecord


def ratings(n, seed):
    """Scales of several lengths, with a rare answer, a rare end, a code and a broken tie."""
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(8, n)) + rng.normal(size=n)
    five = [-1.5, -0.5, 0.5, 1.5]
    return pd.DataFrame(
        {
            "five": np.digitize(z[0], five),
            "seven": np.digitize(z[1], np.arange(-2.5, 3)) * 10,
            "rare": z[2] > 2,
            "skewed": np.digitize(z[3], [1, 1.5, 2, 2.5, 2.8]),
            "coded": np.where(rng.random(n) < 0.1, 99, np.digitize(z[4], five)),
            "bent": np.digitize(np.abs(z[0]), [0.5, 1, 1.5]),
            "tenths": np.where(z[6] > 1, 0.1 + 0.2, np.digitize(z[6], five) / 10),
            "fifteen": np.digitize(z[7], np.linspace(-2.5, 2.5, 14)),
        }
    ).astype(float)


def measurements(n, seed):
    """With a wild case, a long tail, a U, two series, ties, and a code amid the values."""
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(7, n)) + rng.normal(size=n)
    return pd.DataFrame(
        {
            "normal": z[0],
            "other": z[1],
            "wild": np.append(z[2, 1:], 60),
            "long": np.exp(1.5 * z[3]),
            "u": z[0] ** 2 + 0.1 * z[4],
            "walk": rng.normal(size=n).cumsum(),
            "drift": rng.normal(size=n).cumsum(),
            "rounded": np.round(5 * z[5]),
            "spike": np.where(rng.random(n) < 0.35, 0, z[6] + 1.5),
        }
    )


def mixed(n, seed):
    return pd.concat([ratings(n, seed).iloc[:, :4], measurements(n, seed).iloc[:, :4]], axis=1)


def with_gaps(frame, share=0.08):
    return frame.mask(np.random.default_rng(0).random(frame.shape) < share)


def assert_as_alone(frame, method, by=None, weights=None, **options):
    table = corrlib.correlation_matrix(frame, method, rng=3, by=by, weights=weights, **options)
    for row in table.to_dict("records"):
        given = frame[row["x"]], frame[row["y"]], method
        counts = weights if by is None else weights * (by == row["group"])
        try:
            alone = corrlib.correlate(*given, rng=3, weights=counts, **options)
        except corrlib.InputError as reason:
            assert np.isnan(row["estimate"]) and row["cautions"] == str(reason)
            continue
        (expected,) = alone.to_frame().to_dict("records")
        assert {name: row[name] for name in expected if expected[name] is not None} == {
            name: value for name, value in expected.items() if value is not None
        }
    return table


@pytest.fixture
def batch_sizes(monkeypatch):
    sizes, begin = [], Batch.__init__

    def note_size(batch, *arguments, **named):
        begin(batch, *arguments, **named)
        sizes.append(batch.size)

    monkeypatch.setattr(Batch, "__init__", note_size)
    return sizes


@pytest.mark.parametrize("method", ["spearman", "pearson", "kendall"])
@pytest.mark.parametrize("make", [ratings, measurements, mixed])
@pytest.mark.parametrize("share_missing", [0, 0.08])
def test_the_default(method, make, share_missing, batch_sizes):
    assert_as_alone(with_gaps(make(70, 1), share_missing), method)
    assert max(batch_sizes) > 5


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("pearson", {"interval": "jackknife", "null": "t"}),
        ("pearson", {"interval": "fisher", "null": "guarded_permutation"}),
        ("gamma", {"interval": "bca", "n_resamples": 200, "null": "normal"}),
        ("kendall_c", {"null": "score", "confidence_level": 0.8}),
        ("spearman", {"interval": "caruso_cliff", "null": "fisher"}),
    ],
)
def test_named_methods(method, options, batch_sizes):
    assert_as_alone(with_gaps(mixed(40, 2)).iloc[:, 1:7], method, **options)
    assert max(batch_sizes) > 1


@pytest.mark.parametrize("method", ["spearman", "pearson"])
def test_groups_and_frequencies(method):
    rng = np.random.default_rng(4)
    by, weights = rng.choice(["a", "b"], 60), rng.integers(0, 4, 60)
    assert_as_alone(with_gaps(mixed(60, 3)), method, by=by, weights=weights)


@pytest.mark.parametrize("options", [{}, {"interval": "fieller"}])
def test_samples_too_small_for_a_method_lie_among_larger_ones(options):
    frame = with_gaps(mixed(13, 5), 0.3).assign(constant=1.0, empty=np.nan)
    table = assert_as_alone(frame, "spearman", **options)
    assert {"permutation", "combined"} <= set(table.null) and table.estimate.isna().any()


def test_screening_loses_no_kind_of_caution():
    kinds = set()
    for seed in range(6):
        table = assert_as_alone(measurements(120, seed), "pearson")
        kinds |= {note.kind for notes in MatrixRecord.of(table).notes().values() for note in notes}
    assert {"not_monotone", "code_decides", "rows_decide", "long_tail", "series"} <= kinds


def test_the_size_of_a_piece_changes_nothing(monkeypatch):
    frame = with_gaps(mixed(50, 7)).assign(constant=1.0)
    whole = corrlib.correlation_matrix(frame)
    monkeypatch.setattr(pieces, "CELLS_PER_PIECE", 400)
    in_pieces = corrlib.correlation_matrix(frame)
    pd.testing.assert_frame_equal(in_pieces, whole, check_exact=True)
    assert in_pieces.attrs["cautions_as_data"] == whole.attrs["cautions_as_data"]


@pytest.mark.parametrize("method", ["spearman", "pearson", "kendall"])
def test_the_estimates_and_textbook_tests_are_scipys(method):
    frame = with_gaps(mixed(70, 8))
    peer = {"spearman": stats.spearmanr, "pearson": stats.pearsonr, "kendall": stats.kendalltau}
    options = {"method": "asymptotic"} if method == "kendall" else {}
    null = "normal" if method == "kendall" else "t"
    for row in corrlib.correlation_matrix(frame, method, null=null).itertuples():
        both = frame[[row.x, row.y]].dropna()
        found = peer[method](both[row.x], both[row.y], **options)
        assert (row.n, row.n_dropped) == (len(both), len(frame) - len(both))
        assert (row.estimate, row.pvalue) == approx((found.statistic, found.pvalue), rel=1e-8)


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_stops_a_matrix_before_its_later_pieces(monkeypatch):
    begun, samples = [], RankedColumns.samples

    def interrupted(columns, pairs):
        begun.append(pairs)
        if len(begun) == 3:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return samples(columns, pairs)

    monkeypatch.setattr(RankedColumns, "samples", interrupted)
    monkeypatch.setattr(pieces, "CELLS_PER_PIECE", 100)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell may have it off.
    try:
        with pytest.raises(KeyboardInterrupt):
            corrlib.correlation_matrix(np.random.default_rng(1).integers(5, size=(50, 40)))
    finally:
        signal.signal(signal.SIGINT, before)
    assert sum(map(len, begun)) < 780 / 2
