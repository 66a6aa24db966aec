"""Other fair ways to get the same answers, for the engine to be timed against."""

import numba
import numpy as np
import ruptures


def batched_woodbury(X, nu, delta, window):
    """Every candidate's posterior cost by Woodbury steps, batched over candidates in NumPy.

    All `window` candidates are updated at each frame; one is then replaced by a new one.
    """
    p, T = X.shape
    S_inv = np.tile(np.eye(p, dtype=complex) / delta, (window, 1, 1))
    u, J = np.tile(nu / delta, (window, 1)), np.zeros(window)
    for n in range(T):
        x, slot = X[:, n], n % window
        S_inv[slot], u[slot], J[slot] = np.eye(p) / delta, nu / delta, 0
        Sx = S_inv @ x
        k = Sx / (1 + (Sx @ x.conj()).real)[:, None]
        S_inv -= k[:, :, None] * Sx.conj()[:, None, :]
        u -= k * (u @ x.conj())[:, None]
        J += abs(u.conj() @ x / (u @ nu.conj()).real) ** 2
    return J


@numba.njit(fastmath=True)
def compiled_woodbury(X, nu, delta, window):
    """The same in compiled loops, with real and imaginary parts apart so that they vectorise."""
    p, T = X.shape
    re, im = np.zeros((window, p, p)), np.zeros((window, p, p))
    u, J = np.empty((window, p), np.complex128), np.zeros(window)
    Sx_re, Sx_im = np.empty(p), np.empty(p)
    for n in range(T):
        x = X[:, n].copy()
        x_re, x_im = x.real.copy(), x.imag.copy()
        for i in range(window):
            if n == 0 or i == n % window:
                re[i], im[i], u[i], J[i] = np.eye(p) / delta, 0.0, nu / delta, 0.0
            alpha, xu = 1.0, 0j
            for a in range(p):
                sum_re = sum_im = 0.0
                for b in range(p):
                    sum_re += re[i, a, b] * x_re[b] - im[i, a, b] * x_im[b]
                    sum_im += re[i, a, b] * x_im[b] + im[i, a, b] * x_re[b]
                Sx_re[a], Sx_im[a] = sum_re, sum_im
                alpha += x_re[a] * sum_re + x_im[a] * sum_im
                xu += x[a].conjugate() * u[i, a]
            rho, y = 0.0, 0j
            for a in range(p):
                k_re, k_im = Sx_re[a] / alpha, Sx_im[a] / alpha
                for b in range(p):
                    re[i, a, b] -= k_re * Sx_re[b] + k_im * Sx_im[b]
                    im[i, a, b] -= k_im * Sx_re[b] - k_re * Sx_im[b]
                u[i, a] -= complex(k_re, k_im) * xu
                rho += (nu[a].conjugate() * u[i, a]).real
                y += u[i, a].conjugate() * x[a]
            J[i] += (y.real**2 + y.imag**2) / rho**2
    return J


class CaponCost(ruptures.base.BaseCost):
    """The exact segment cost for ruptures, from running sums: one solve for each segment."""

    model, min_size = "capon", 1

    def __init__(self, nu, delta):
        self.nu, self.delta = nu, delta

    def fit(self, signal):
        self.signal = signal
        outer = signal[:, :, None] * signal.conj()[:, None, :]
        self.sums = np.concatenate([0 * outer[:1], np.cumsum(outer, axis=0)])
        self.loading = self.delta * np.eye(len(self.nu))
        self.offset = self.delta / np.vdot(self.nu, self.nu).real
        return self

    def error(self, start, end):
        S = self.sums[end] - self.sums[start] + self.loading
        return 1 / np.vdot(self.nu, np.linalg.solve(S, self.nu)).real - self.offset
