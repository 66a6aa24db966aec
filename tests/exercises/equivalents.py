"""The mutants that are still right answers, and why.

Each entry is a reason, the changes that it excuses, and the code that they may be made to.
"""

ABS, SIGN, SWAP, SHIFT = ["abs"], ["minus"], ["swap"], ["plus_one", "less_one"]
PHASE = ["abs", "conj", "real", "swap"]  # swapping an inner product conjugates it

FORM = "A Hermitian form of a positive matrix is real and positive."
SCALE = "The last division takes out any common factor."
OUTER = "x xᴴ is the same for −x."
COSTS = "Costs, and so their sums, are never negative."
SAVING = "The parts never cost more than the whole."
OFFSET = "Any number near the least cost may be taken out, since it cancels."
UNREAD = "Every entry is written before it is read."

EQUIVALENT = {
    "plane_wave": [
        (
            "A whole wavelength is a whole turn.",
            SHIFT,
            "m * spacing * np.sin(np.radians(bearing))",
            "wavelengths_ahead",
        ),
    ],
    "null_weights": [
        (SCALE, SIGN + SWAP, "nu - a * np.vdot(a, nu) / np.vdot(a, a)"),
        ("These are ‖a‖² and ‖u‖².", PHASE, "np.vdot(a, a)", "np.vdot(nu, u)"),
        ("A null on a is a null on −a.", SIGN, "a"),
    ],
    "sample_covariance": [(OUTER, SIGN, "X"), ("Axis 1 is the last.", SIGN, "1")],
    "capon_weights": [
        (SCALE, SIGN, "np.linalg.solve(R, nu)", "R", "nu"),
        (FORM, PHASE, "np.vdot(nu, u)"),
    ],
    "loaded_weights": [
        (SCALE, SIGN, "delta * np.eye(len(nu)) + X @ X.conj().T", "S"),
        (OUTER, SIGN, "X"),
        ("len(X) is len(nu).", ["X"], "nu"),
    ],
    "window_weights": [
        (OUTER, SIGN, "X", "X[:, max(0, n - K):n]", "recent"),
        (SCALE, SIGN, "loaded_covariance(recent, delta)"),
        ("It is at least 0, in either order.", ABS + SWAP, "max(0, n - K)"),
    ],
    "fading_sum": [("A memory is at least 1.", ABS, "1 - 1 / memory", "lam"), (OUTER, SIGN, "x")],
    "segment_cost": [
        (OUTER, SIGN, "X", "X[:, i:j + 1]", "nu"),
        (FORM, PHASE, "np.vdot(nu, np.linalg.solve(S, nu))", "np.vdot(nu, nu)"),
        (FORM, ABS, "np.vdot(nu, np.linalg.solve(S, nu)).real", "np.vdot(nu, nu).real"),
        (FORM, ABS, "rho", "1 / rho", "delta / np.vdot(nu, nu).real"),
        (
            "S is at least δI, so 1/ρ is at least δ/‖ν‖².",
            ABS,
            "1 / rho - delta / np.vdot(nu, nu).real",
        ),
    ],
    "best_costs": [
        (COSTS, ABS, "table", "table[i, n]", "E", "E[:T]", "E[i - 1]", "E[i - 1] + C"),
        (COSTS, ABS, "E[i - 1] + C + table[i, n]", "totals[back[n]]"),
        ("−0 is 0.", SIGN, "np.zeros(T + 1)"),
        (UNREAD, [*SIGN, *SHIFT, "np.ones"], "np.zeros(T, dtype=int)", "np.zeros"),
        (
            "With T entries or more, E[-1] is 0 whenever it is read.",
            [*SHIFT, "T", "T * 1"],
            "T + 1",
            "T",
            "1",
        ),
    ],
    "trace_back": [("There is a snapshot, and the loop ends below 0.", ABS, "len(back) - 1", "n")],
    "woodbury_update": [
        (FORM, PHASE, "x.conj() @ S_inv @ x", "1 + x.conj() @ S_inv @ x"),
        (OUTER, SIGN, "x"),
    ],
    "switch_rule": [
        ("The least stays the least.", SHIFT, "E_total"),
        ("No candidate starts before cur.", ABS, "best - cur"),
    ],
    "partition_cost": [
        (COSTS, ABS, "table", "table[i, j]", "table[i, j] + C"),
        (COSTS, ABS, "sum((table[i, j] + C for i, j in zip(starts, ends, strict=True)))"),
        ("These are snapshots' numbers.", ABS, "start - 1", "len(table) - 1", "i", "j"),
    ],
    "three_costs": [
        (
            "Only the sizes of e and y are used.",
            ["minus", "abs", "conj", "swap"],
            *("e", "y", "x", "nu", "mvdr_weights(S, nu)", "np.vdot(mvdr_weights(S, nu), x)"),
            "mvdr_weights(S + np.outer(x, x.conj()), nu)",
            "np.vdot(mvdr_weights(S + np.outer(x, x.conj()), nu), x)",
        ),
        (SCALE, SIGN, "S", "S + np.outer(x, x.conj())"),
        ("It is squared.", SIGN, "abs(e)", "abs(y)"),
    ],
    "live_candidates": [("i runs from cur to n.", ["i <= cur", "abs"], "i == cur", "n - i")],
    "whitened_rtf": [
        (SCALE, SIGN, "np.linalg.cholesky(N)", "np.linalg.inv(G)", "G", "G @ vectors[:, -1]"),
        (SCALE, SIGN, "vectors", "vectors[:, -1]"),
        ("h[0] is G[0, 0] v[0], and LAPACK makes both real.", ["conj", "real"], "h[0]", "h"),
    ],
    "si_sdr_db": [
        ("The signals are real.", SWAP, "estimate @ reference"),
        ("These are energies.", ABS, "reference @ reference", "wanted @ wanted", "rest @ rest"),
        ("It is a ratio of energies.", ABS, "wanted @ wanted / (rest @ rest)"),
        ("Only its energy is used.", ABS + SIGN + SWAP, "estimate - wanted"),
        ("The score ignores either signal's scale.", SIGN, "estimate", "reference"),
    ],
    "decay_curve": [
        ("It is squared.", ABS + SIGN, "h", "h[::-1]"),
        (SCALE, SIGN, "h[::-1] ** 2", "np.cumsum(h[::-1] ** 2)", "np.cumsum(h[::-1] ** 2)[::-1]"),
    ],
    "suppression_db": [
        (FORM, PHASE, "R[0, 0]", "R", "w.conj() @ R @ w"),
        (
            FORM,
            ABS,
            "R[0, 0].real",
            "(w.conj() @ R @ w).real",
            "R[0, 0].real / (w.conj() @ R @ w).real",
        ),
        ("The two signs cancel.", SIGN, "w", "R"),
    ],
    "arc": [("The cosine is even.", ABS + SIGN, "angles")],
    "averaged_weights": [
        (SCALE, SIGN, "X @ X.conj().T / K + delta * np.eye(p)", "S"),
        (OUTER, SIGN, "X"),
    ],
    "held_out_scores": [
        (
            "The best setting stays the best.",
            [*SHIFT, "np.delete(table, seed, axis=0).sum"],
            *("table", "np.delete(table, seed, axis=0)", "np.delete(table, seed, axis=0).mean"),
            "np.delete(table, seed, axis=0).mean(axis=0)",
        ),
    ],
    "paired_margin": [
        ("A spread ignores sign and offset.", SIGN + SHIFT, "d"),
        ("Neither can be negative.", ABS, "np.sqrt(len(d))", "d.std(ddof=1) / np.sqrt(len(d))"),
    ],
    "weighted_covariance": [(OUTER, SIGN, "X")],
    "blend_trust": [
        (
            "Adding the same to every expert's record changes no trust.",
            [*SIGN, *SHIFT, "np.ones", "L.max"],
            *("np.zeros(len(losses))", "np.zeros", "L", "L.min", "L.min()"),
        ),
        (
            "As above.",
            SHIFT,
            "L.min() - L",
            "fade * L",
            "losses",
            "losses[:, n]",
            "fade * L + losses[:, n]",
        ),
        (SCALE, SIGN, "np.exp(L.min() - L)"),
        (UNREAD, SIGN + SHIFT, "np.empty(losses.shape)"),
        ("Axis 1 is the last.", SIGN, "1"),
    ],
    "swap_snapshots": [
        (
            FORM,
            PHASE,
            "np.vdot(b_i, g)",
            "1 + np.vdot(b_i, g)",
            "np.vdot(b_n, f)",
            "1 + np.vdot(b_n, f)",
        ),
    ],
    "make_sweep": [
        (
            "The sweep rises, so a is positive.",
            ABS,
            "np.log(high / low)",
            "np.log(high / low) / T",
            "a",
        ),
        (
            "So is the phase.",
            ABS,
            "a * t",
            "np.exp(a * t) - 1",
            "2 * np.pi * low * (np.exp(a * t) - 1)",
        ),
        ("So is the phase.", ABS, "2 * np.pi * low * (np.exp(a * t) - 1) / a"),
    ],
    "divide_out": [
        ("Only the square of its size is used.", ["minus", "abs", "conj"], "X", "np.abs(X)")
    ],
    "cut_savings": [
        (COSTS, ABS, "table", "whole", "table[c - h, c + h - 1]", "table[c - h, c - 1]"),
        (COSTS, ABS, "table[c, c + h - 1]"),
        ("These count frames.", ABS, "h", "c - h", "c - 1", "c + h", "c + h - 1"),
        ("So do these.", ABS, "len(table) - h", "len(table) - h + 1"),
    ],
    "pool_costs": [
        (COSTS, ABS, "tables", "tables / power[:, None, None]"),
        (COSTS, ABS, "np.mean(tables / power[:, None, None], axis=0)"),
    ],
    "split_saving": [
        (COSTS, ABS, "table", "table[0, -1]", "table[0, i - 1]", "table[i, -1]"),
        ("A boundary is at snapshot 1 or later.", ABS, "i - 1"),
    ],
    "displayed_totals": [
        (COSTS, ABS, "table", "table[i, t]", "table[t_p, i - 1]", "before", "total"),
        (COSTS, ABS, "table[i, t] + C", "table[i, t] + C + before"),
        (COSTS, ABS, "table[i, t] + C + before + E[t_p - 1]"),
        ("It is read only if i > t_p.", ABS, "i - 1"),
        ("i is never below t_p.", ["i != t_p"], "i > t_p"),
    ],
    "filter_each_segment": [
        (SCALE, SIGN, "delta * np.eye(len(nu)) + segment @ segment.conj().T", "S", "nu"),
        (SCALE, SIGN, "np.linalg.solve(S, nu)"),
        (FORM, PHASE, "np.vdot(nu, u)"),
        ("len(X) is len(nu).", ["X"], "nu"),
        ("Axis 1 is the last.", SIGN, "1"),
        ("An empty first segment adds no output.", ["less_one", ":"], "1", "1:"),
    ],
    "longest_delay": [
        (
            "A boundary is never detected before it happens.",
            ["abs", "conj", "real"],
            "np.subtract(detected_at, starts)",
            "max(np.subtract(detected_at, starts))",
        ),
    ],
    "start_in_force": [("−0 is 0.", SIGN, "np.zeros(T, dtype=int)")],
    "block_target": [
        ("This is ‖ν‖².", PHASE, "np.vecdot(nu, nu)"),
        ("What blocks ν blocks −ν.", SIGN, "nu"),
    ],
    "soft_minimum": [
        (OFFSET, ABS + SHIFT, "costs", "costs.min(axis=0)"),
        ("One term of the sum is 1.", ABS, "np.log(np.exp(least - costs).sum(axis=0))"),
    ],
    "weighted_mean": [
        (OFFSET, ABS + SHIFT, "costs", "costs.min(axis=0)", "costs.min(axis=0) - costs"),
        (SCALE, SIGN, "np.exp(costs.min(axis=0) - costs)"),
    ],
    "mean_saving": [
        (COSTS, ABS + SWAP, "max(N - (p - 1), 0)", "max(sum(lengths) - (p - 1), 0)"),
        (COSTS, ABS, "whole", "parts", "sum((max(N - (p - 1), 0) for N in lengths))"),
        (SAVING, ABS, "whole - parts", "power * (whole - parts)"),
        ("There is at least one microphone.", ABS, "p - 1"),
    ],
    "boundary_saving": [
        (OUTER, SIGN, "X", "X[:, :start]", "X[:, start:]"),
        ("ρ is the same for −ν.", SIGN, "nu"),
        (COSTS, PHASE, "least_energy(X, nu)", "parts"),
        (COSTS, PHASE, "least_energy(X[:, :start], nu)", "least_energy(X[:, start:], nu)"),
        (COSTS, PHASE, "least_energy(X[:, :start], nu) + least_energy(X[:, start:], nu)"),
        (SAVING, PHASE, "least_energy(X, nu) - parts"),
        ("This counts snapshots.", PHASE, "start"),
    ],
    "schwarz_penalty": [
        ("p and T are at least 1.", ABS, "np.log(T)", "p - 0.5", "power * (p - 0.5)"),
        ("So C is positive.", ABS, "power * (p - 0.5) * np.log(T)", "power * p * np.log(T)"),
        ("Only 0 is false.", PHASE + SIGN, "real"),
    ],
    "cusum": [
        ("g is never negative.", PHASE, "g", "g[:-1]", "g[n - 1]", "max(0, g[n - 1] + s[n])"),
        ("The savings are real.", ["conj", "real"], "s", "s[n]", "g[n - 1] + s[n]"),
        ("At n = 0, g[1] is still 0, like g[−1].", ABS, "n - 1"),
        ("−0 is 0.", SIGN, "np.zeros(len(s) + 1)"),
    ],
}
