"""Wrong answers that are right on many inputs, as students write them.

Each is a lesson's solution with one piece of its code replaced: (the piece, what stands for it).
"""

WRONG = {
    "in_decibels": [
        ("10 * np.log10(ratio)", "10 * np.log10(max(ratio, 1))"),
        ("10 * np.log10(ratio)", "round(10 * np.log10(ratio), 2)"),
    ],
    "plane_wave": [
        ("np.radians(bearing)", "np.radians(abs(bearing))"),
        ("np.radians(bearing)", "np.radians(bearing % 90)"),
        ("np.radians(bearing)", "np.radians(bearing % 180)"),
        ("np.radians(bearing)", "bearing * 3.14 / 180"),
        ("np.sin(np.radians(bearing))", "np.sqrt(1 - np.cos(np.radians(bearing)) ** 2)"),
        ("m * spacing", "m * (spacing % 1)"),
        ("np.arange(mics)", "np.arange(mics) - (mics - 1) / 2"),
    ],
    "beamformer_output": [
        ("w.conj() @ X", "w.conj() @ (X if X.shape[0] < X.shape[1] else X.T)"),
        ("w.conj() @ X", "X @ w.conj() if X.shape[1] == len(w) else w.conj() @ X"),
    ],
    "null_weights": [
        ("np.vdot(a, a)", "len(a)"),
        ("np.vdot(a, a)", "np.vdot(nu, nu)"),
        ("np.vdot(a, a)", "np.abs(a).sum()"),
        ("np.vdot(nu, u)", "(len(a) - abs(np.vdot(a, nu)) ** 2 / np.vdot(a, a))"),
        ("np.vdot(nu, u)", "np.sum(u / nu)"),
    ],
    "mix_snapshots": [
        ("np.outer(nu, s)", "np.outer(nu / abs(nu), s)"),
        ("np.outer(a, s1)", "(a * s1 if len(a) == len(s1) else np.outer(a, s1))"),
        ("+ noise", "+ noise.real"),
    ],
    "sample_covariance": [("X.shape[1]", "max(X.shape)"), ("X.shape[1]", "(X.shape[1] - 1)")],
    "capon_weights": [
        ("np.vdot(nu, u)", "np.sum(u / nu)"),
        ("solve(R, nu)", "solve(R, nu / abs(nu))"),
        ("solve(R, nu)", "solve(R + 1e-3 * np.eye(len(R)), nu)"),
        ("np.linalg.solve(R, nu)", "nu @ np.linalg.inv(R)"),
    ],
    "loaded_weights": [("len(nu)", "min(X.shape)"), ("delta *", "max(delta, 1) *")],
    "window_weights": [
        ("max(0, n - K)", "abs(n - K)"),
        ("max(0, n - K):n", "max(0, n - K):max(n, 1)"),
        ("max(0, n - K):n", "max(0, n - K):max(n, K)"),
        ("X[:, max(0, n - K):n]", "X[:, n - 1::-1][:, :K]"),
        ("X[:, max(0, n - K):n]", "X[:, n - K:n] if n > K + 1 else X[:, :n]"),
    ],
    "fading_sum": [("1 - 1 / memory", "np.exp(-1 / memory)"), ("1 / memory", "1 / int(memory)")],
    "segment_cost": [
        ("np.vdot(nu, nu).real", "len(nu)"),
        ("np.vdot(nu, nu).real", "np.abs(nu).sum()"),
        ("i:j + 1", "i:min(j + 1, X.shape[1] - 1)"),
        ("i:j + 1", "i:max(j, i + 1) + 1"),
    ],
    "best_costs": [
        ("np.argmin(totals)", "back[n - 1] + np.argmin(totals[back[n - 1]:])"),
        ("np.argmin(totals)", "max(0, n - 15) + np.argmin(totals[-16:])"),
        ("np.argmin(totals)", "np.argmin(np.minimum(totals, 1000))"),
        ("np.argmin(totals)", "np.flatnonzero(totals == min(totals)).item()"),
        ("E[i - 1]", "E[max(i - 1, 0)]"),
    ],
    "trace_back": [
        ("n >= 0", "n > 0"),
        ("n >= 0", "n >= 0 and len(starts) < 20"),
        ("starts[::-1]", "[n for n in range(len(back)) if back[n] == n]"),
    ],
    "woodbury_update": [
        ("x.conj() @ S_inv @ x", "np.vdot(x, x)"),
        ("np.outer(k, x.conj() @ S_inv)", "np.outer(k, k.conj())"),
        ("np.outer(k, x.conj() @ S_inv)", "np.outer(k, S_inv @ x.conj())"),
    ],
    "race_step": [
        ("[E[i - 1] + C + J[i] for i in range(cur, n + 1)]", "E[cur - 1:n] + C + J[cur:n + 1]"),
        ("E[i - 1]", "E[max(i - 1, 0)]"),
        ("E[i - 1]", "E[abs(i - 1)]"),
        ("E[i - 1]", "(E[i - 1] if i > cur else 0)"),
        ("range(cur,", "range(max(cur, 1),"),
        ("+ C", "+ C * (i > 0)"),
    ],
    "switch_rule": [
        ("np.argmin(E_total)", "np.argmin(E_total[1:]) + 1"),
        ("np.argmin(E_total)", "np.argmin(np.round(E_total, 1))"),
        ("np.argmin(E_total)", "np.flatnonzero(E_total == min(E_total)).sum()"),
        ("best - cur > tau", "best - cur > max(tau, 1)"),
        ("best - cur > tau", "cur and best - cur > tau"),
    ],
    "partition_cost": [
        ("strict=True)", "strict=True) if j > i"),
        ("table[i, j] + C", "table[i, j] + C * (len(starts) > 1)"),
    ],
    "three_costs": [
        ("abs(e) * abs(y)", "(e * y).real"),
        ("mvdr_weights(S, nu)", "mvdr_weights(S, nu / abs(nu))"),
    ],
    "live_candidates": [
        ("i == cur or", "0 < i == cur or"),
        ("range(cur, n + 1)", "range(cur, n + 1) if n > cur"),
        ("n - i < W", "n - i < max(W, 2)"),
    ],
    "filter_bins": [
        ("weights.conj()", "(weights if len(weights) > len(weights.T) else weights.T).conj()"),
    ],
    "whitened_rtf": [
        ("G @ vectors[:, -1]", "G @ np.linalg.eig(G_inv @ R @ G_inv.conj().T)[1][:, 0]"),
        ("G @ vectors[:, -1]", "G @ np.linalg.eig(G_inv @ R @ G_inv.conj().T)[1][:, -1]"),
        ("G @ vectors[:, -1]", "np.linalg.eig(R @ np.linalg.inv(N))[1][:, 0]"),
        ("G @ vectors[:, -1]", "N @ np.linalg.eig(np.linalg.solve(N, R))[1][:, 0]"),
        ("G @ vectors[:, -1]", "np.linalg.eigh(R - N)[1][:, -1]"),
        ("h / h[0]", "h / abs(h[0])"),
    ],
    "si_sdr_db": [
        ("(estimate @ reference)", "abs(estimate @ reference)"),
        ("(rest @ rest)", "(len(rest) * rest.var())"),
        ("10 * np.log10", "10 * (lambda ratio: max(0, np.log10(ratio)))"),
    ],
    "decay_curve": [
        ("np.cumsum(h[::-1] ** 2)[::-1]", "np.sum(h**2) - np.cumsum(h**2)"),
        ("h[::-1]", "np.trim_zeros(h)[::-1]"),
        ("to_come[0]", "to_come[np.argmax(abs(h))]"),
    ],
    "suppression_db": [
        ("10 * np.log10", "10 * (lambda ratio: abs(np.log10(ratio)))"),
        ("R[0, 0].real", "R[1, 1].real"),
        ("R[0, 0].real", "abs(R).max()"),
    ],
    "arc": [
        ("first, last, count)", "min(first, last), max(first, last), count)"),
        ("first, last, count)", "-abs(first), abs(last), count)"),
        ("first, last, count)", "first, first + (last - first) % 360, count)"),
        ("np.cos(angles)", "np.sqrt(1 - np.sin(angles) ** 2)"),
    ],
    "averaged_weights": [("/ K", "/ max(X.shape)"), ("np.eye(p)", "np.eye(min(X.shape))")],
    "held_out_scores": [
        (".mean(axis=0)", ".mean(axis=0).clip(0)"),
        ("np.delete(table, seed, axis=0)", "table[(table != table[seed]).any(axis=1)]"),
        ("np.delete(table, seed, axis=0)", "np.delete(table**2, seed, axis=0)"),
        ("range(len(table))", "range(min(table.shape))"),
    ],
    "paired_margin": [
        ("d.mean()", "abs(d.mean())"),
        ("d.mean()", "max(d.mean(), 0)"),
        ("ours - theirs", "abs(ours - theirs)"),
        ("ours - theirs", "abs(ours) - abs(theirs)"),
    ],
    "weighted_covariance": [
        ("X / variance", "X / np.maximum(variance, 0.1)"),
        ("X / variance", "X / (variance[:, None] if len(variance) == len(X) else variance)"),
        ("len(X)", "min(X.shape)"),
    ],
    "blend_trust": [
        ("losses.shape[1]", "max(losses.shape)"),
        ("fade * L + losses[:, n]", "fade * (L + losses[:, n])"),
        ("np.exp(L.min() - L)", "np.exp(-L) + 1e-12"),
    ],
    "swap_snapshots": [
        ("np.vdot(b_i, g)", "np.vdot(g, g)"),
        ("np.vdot(g, b_n)", "np.vdot(b_n, g)"),
    ],
    "make_sweep": [
        ("/ T", "/ t[-1]"),
        ("a * t", "a * (t - t[0])"),
        ("a * t", "a * np.linspace(0, T, len(t))"),
    ],
    "divide_out": [
        ("irfft(H, n)", "irfft(H)"),
        ("Y * X.conj()", "Y / X * np.abs(X) ** 2"),
        ("np.abs(X) ** 2 + floor", "np.maximum(np.abs(X) ** 2, floor)"),
    ],
    "cut_savings": [
        ("np.array(savings)", "np.abs(savings)"),
        ("np.array(savings)", "np.maximum(savings, 0)"),
        ("table[c, c + h - 1]", "table[c, c + 1]"),
        ("len(table) - h + 1", "len(table) - 1"),
    ],
    "pool_costs": [
        (
            "power[:, None, None]",
            "(power if len(power) == len(tables[0]) else power[:, None, None])",
        ),
        ("power[:, None, None]", "np.maximum(power, 0.01)[:, None, None]"),
        ("np.mean", "np.median"),
    ],
    "start_in_force": [
        ("found + 1:", "min(found + 1, T - 1):"),
        ("found + 1:", "max(found, start) + 1:"),
        ("found + 1:", "found + (found > start):"),
    ],
    "block_target": [
        ("d[:, None]", "(d if len(d) == nu.shape[1] else d[:, None])"),
        ("np.vecdot(nu, nu)", "np.vecdot(nu, nu).mean()"),
    ],
    "nlms_step": [
        ("[:, None]", "[slice(None) if len(w) == w.shape[1] else (slice(None), None)]"),
        ("/ power", "/ power.mean()"),
        ("/ power", "/ np.maximum(power, 0.001)"),
    ],
    "soft_minimum": [
        ("costs.min(axis=0)", "costs.min()"),
        ("costs.min(axis=0)", "costs.max(axis=0)"),
        ("costs.min(axis=0)", "costs[0]"),
    ],
    "weighted_mean": [
        ("costs.min(axis=0)", "costs.min()"),
        ("costs.min(axis=0)", "costs.mean(axis=0)"),
        ("q.sum(axis=0)", "q.sum()"),
    ],
    "mean_saving": [
        ("max(N - (p - 1), 0)", "(N - (p - 1))"),
        ("max(sum(lengths) - (p - 1), 0)", "sum(lengths) - (p - 1)"),
        ("for N in lengths", "for N in lengths[:2]"),
    ],
    "boundary_saving": [("X[:, start:]", "X[:, -start:]"), ("X[:, :start]", "X[:, 1:start]")],
    "schwarz_penalty": [("(p - 0.5)", "p"), ("np.log(T)", "np.log(T - 1)")],
    "cusum": [("g[n - 1] + s[n]", "sum(s[: n + 1])"), ("g[n - 1] + s[n]", "g[n - 1] + s[n - 1]")],
}
