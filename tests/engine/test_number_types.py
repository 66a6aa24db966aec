"""The readable code, which students copy, gives the same answer for any type of number."""

import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu import capon, recursion, segmentation, sharing, weighting
from segbf_edu.lessons.lesson10.solutions import blend_trust

NU = np.array([3, 1, 2])
FUNCTIONS = {
    "online": lambda X, nu: segmentation.online(X, nu, 1e4, 50, 2)[0],
    "offline": lambda X, nu: segmentation.offline(X, nu, 1e4, 50, 2)[0],
    "cost_table": lambda X, nu: segmentation.cost_table(X, nu, 50),
    "covariance": lambda X, nu: capon.loaded_covariance(X, 50),
    "woodbury": lambda X, nu: capon.woodbury_step(np.eye(3), X[:, 0]),
    "window": lambda X, nu: capon.sliding_window(X, nu, 5, 50),
    "forgetting": lambda X, nu: capon.forgetting(X, nu, 0.9, 50),
    "sweep": lambda X, nu: recursion.sweep(X, nu, 50)[0],
    "shared": lambda X, nu: sharing.online(np.array([X, X[::-1]]), np.array([nu, nu]), 9, 50, 2)[0],
    "weighted": lambda X, nu: weighting.weighted_online(X[None], nu[None], 9, 1, 2),
    "level": lambda X, nu: weighting.RunningLevel(3).advance(abs(X)),
    "variance": lambda X, nu: weighting.snapshot_variance(abs(X), abs(X)),
    "trust": lambda X, nu: blend_trust(X.real % 5, 0.9),
    "public": lambda X, nu: sb.online_segmented(X, nu, 1e4, 50, engine="reference").output,
}


@pytest.mark.parametrize("steering", ["like X", "complex"])
@pytest.mark.parametrize(("kind", "peak"), [("int64", 9), ("int16", 30000), ("uint8", 250)])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_integers_are_neither_truncated_nor_overflow(name, kind, peak, steering, rng):
    X = rng.integers(0 if kind == "uint8" else -peak, peak, (3, 12)).astype(kind)
    nu = NU.astype(kind) if steering == "like X" else NU * np.exp(1j * NU)
    exact = np.result_type(nu, float)
    expected = FUNCTIONS[name](X.astype(exact), nu.astype(exact))
    np.testing.assert_allclose(FUNCTIONS[name](X, nu), expected, rtol=1e-4)
