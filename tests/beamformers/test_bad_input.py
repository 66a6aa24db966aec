import numpy as np
import pytest

import segbf_edu as sb
from tests.beamformers.data import jumping

X, NU = jumping(0)
HOLED = X.copy()
HOLED[2, 17] = np.nan
SEARCHES = [sb.online_segmented, sb.offline_segmented]


@pytest.mark.parametrize(
    "method",
    [
        *SEARCHES,
        sb.sliding_mpdr,
        sb.forgetting_mpdr,
        sb.batch_capon,
        sb.delay_and_sum,
        sb.bic_penalty,
    ],
)
@pytest.mark.parametrize(
    ("x", "steering", "cause"),
    [
        (X.T, NU, "transposed"),
        (X[:3], NU, "steering has 4 microphones"),
        (X[0], NU, "mics, frames"),
        (X[:, :0], NU, "empty"),
        (X, 0 * NU, "steering vector is zero"),
        ([X, X], [NU, 0 * NU], "zero in bin 1"),
        ([X, X], [NU, NU, NU], r"steering must have shape \(2, 4\)"),
        (HOLED, NU, r"NaN or infinity, first at index \(2, 17\)"),
        (X, NU + np.inf, "steering holds NaN or infinity"),
        ("mix.wav", NU, "real or complex numbers"),
        ([[1, 2], [3]], NU, "differ in length"),
    ],
)
def test_bad_arrays(method, x, steering, cause):
    with pytest.raises(sb.InputError, match=cause):
        method(x, steering)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("name", ["penalty", "loading", "tau", "cost", "engine"])
@pytest.mark.parametrize("value", [-1, np.nan, np.inf, "4", None, 1j, [1, 2]])
def test_bad_settings(search, name, value):
    with pytest.raises(sb.InputError, match=name):
        search(X, NU, **{name: value})


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sb.online_segmented(X, NU, loading=0), "above 0"),
        (lambda: sb.online_segmented(X, NU, tau=2.5), "whole number"),
        (lambda: sb.online_segmented(X, NU, max_window=0), "max_window"),
        (lambda: sb.sliding_mpdr(X, NU, window=0), "window"),
        (lambda: sb.forgetting_mpdr(X, NU, memory=0.99), "memory"),
        (lambda: sb.oracle_mvdr(X, NU, np.eye(3)), "covariance must have shape"),
        (lambda: sb.oracle_mvdr(X, NU, np.ones((4, 4))), "positive definite"),
        (lambda: sb.stack_taps(X, 1000), "fewer taps"),
        (lambda: sb.offline_segmented(np.ones((2, 10**6)), [1, 1]), "online search"),
        (lambda: sb.online_segmented(np.ones((1, 10**5)), [1], max_window=1).race(), "too large"),
        (lambda: sb.delay_and_sum(X, NU).weights_at(60), "from 0 to 59"),
        (lambda: sb.online_segmented([X, X], NU).race(), "bin must pick"),
    ],
)
def test_refusals_name_the_cause(call, cause):
    with pytest.raises(sb.InputError, match=cause):
        call()


def test_integers_single_precision_and_strided_views_are_welcome():
    x = np.round(100 * X.real)
    expected = sb.online_segmented(x, np.ones(4), 1e4, 1e3).output
    for variant in (x.astype(np.int16), x.astype(np.float32), np.asfortranarray(x), x.tolist()):
        result = sb.online_segmented(variant, [1, 1, 1, 1], 10_000, np.float32(1e3), np.int64(4))
        np.testing.assert_array_equal(result.output, expected)
