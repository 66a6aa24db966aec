"""Right answers in other styles than the lessons', as students write them."""

import cmath
import math
import statistics

import numpy as np
import scipy.linalg
import scipy.special

from segbf_edu.capon import loaded_covariance, mvdr_weights

RIGHT = []


def answers(name):
    def listed(function):
        RIGHT.append((name, function))
        return function

    return listed


@answers("in_decibels")
def with_math(r):
    return 10 * math.log(r, 10)


@answers("plane_wave")
def as_a_list(mics, spacing, bearing):
    step = 2j * math.pi * spacing * math.sin(math.radians(bearing))
    return [cmath.exp(step * m) for m in range(mics)]


@answers("beamformer_output")
def column_by_column(w, X):
    return tuple(np.vdot(w, x) for x in X.T)


@answers("null_weights")
def as_a_column(nu, a):
    return np.linalg.pinv(np.array([nu, a]).conj()) @ [[1], [0]]


@answers("null_weights")
def on_two_microphones(nu, a):
    return [*np.linalg.solve(np.array([nu[:2], a[:2]]).conj(), [1, 0]), *[0] * (len(a) - 2)]


@answers("null_weights")
def projected_in_place(nu, a):
    a /= np.linalg.norm(a)
    nu -= a * np.vdot(a, nu)
    return nu / np.linalg.norm(nu) ** 2


@answers("mix_snapshots")
def onto_the_noise(nu, s, a, s1, noise):
    noise += np.column_stack([nu, a]) @ [s, s1]
    return noise


@answers("sample_covariance")
def outer_products(X):
    return np.mean([np.outer(x, x.conj()) for x in X.T], axis=0).tolist()


@answers("capon_weights")
def by_the_inverse(R, nu):
    return list(np.linalg.pinv(R) @ nu / (nu.conj() @ np.linalg.inv(R) @ nu).real)


@answers("loaded_weights")
def on_the_diagonal(X, nu, delta):
    S = np.einsum("it,jt->ij", X, X.conj())
    S[np.diag_indices_from(S)] += delta
    return list(mvdr_weights(S, nu))


@answers("window_weights")
def sliced_twice(X, nu, n, K, delta):
    return list(mvdr_weights(loaded_covariance(X[:, :n][:, -K:], delta), nu))


@answers("fading_sum")
def faded_in_place(R, x, memory):
    R *= (memory - 1) / memory
    R += x[:, None] * x.conj()
    return R


@answers("segment_cost")
def left_complex(X, nu, i, j, delta):
    S = loaded_covariance(X[:, i : j + 1], delta)
    w = mvdr_weights(S, nu)
    return w.conj() @ S @ w - delta / np.linalg.norm(nu) ** 2


@answers("best_costs")
def in_one_array_with_ties_to_the_latest(table, C):
    E, back = [0.0], []
    for n in range(len(table)):
        total, start = min((E[i] + C + table[i][n], -i) for i in range(n + 1))
        E.append(total)
        back.append(-start)
    return np.array([E[1:], back])


@answers("trace_back")
def in_floats(back):
    starts = np.array([float(len(back))])
    while starts[0]:
        starts = np.insert(starts, 0, back[int(starts[0]) - 1])
    return starts[:-1]


@answers("woodbury_update")
def updated_in_place(S_inv, x):
    u = S_inv @ x
    S_inv -= np.outer(u, u.conj()) / (1 + np.vdot(x, u).real)
    return S_inv


@answers("race_step")
def rolled(E, J, C, cur, n):
    return list((np.roll(E, 1)[: n + 1] + C + J[: n + 1])[cur:])


@answers("race_step")
def added_in_place(E, J, C, cur, n):
    J[1:] += E[: len(J) - 1]
    return J[cur : n + 1] + C


@answers("switch_rule")
def as_a_float(E_total, cur, tau):
    lead = list(E_total).index(min(E_total))
    return cur + lead * float(lead >= tau + 1)


@answers("switch_rule")
def latest_of_equals(E_total, cur, tau):
    lead = np.flatnonzero(E_total == E_total.min())[-1]
    return np.where(lead > tau, cur + lead, cur)


@answers("partition_cost")
def with_the_end_appended(table, starts, C):
    starts.append(len(table))
    return sum(C + table[starts[k], starts[k + 1] - 1] for k in range(len(starts) - 1))


@answers("three_costs")
def learnt_in_place(S, nu, x):
    e = abs(mvdr_weights(S, nu).conj() @ x)
    S += np.outer(x, x.conj())
    y = abs(mvdr_weights(S, nu).conj() @ x)
    return np.array([e * e, e * y, y * y])


@answers("live_candidates")
def from_the_end(cur, n, K):
    return np.union1d([cur], range(cur, n + 1)[-K:])


@answers("filter_bins")
def bin_by_bin(weights, spectra):
    return [w.conj() @ X for w, X in zip(weights, spectra, strict=True)]


@answers("filter_bins")
def squeezed(weights, spectra):
    return (weights.conj()[:, None] @ spectra).squeeze()


@answers("whitened_rtf")
def generalised(R, N):
    h = N @ scipy.linalg.eigh(R, N)[1][:, -1]
    return list(h / h[0])


@answers("whitened_rtf")
def eig_sorted(R, N):
    values, vectors = np.linalg.eig(R @ np.linalg.inv(N))
    h = vectors[:, np.argmax(abs(values))]
    return h / h[0]


@answers("si_sdr_db")
def from_the_cosine(estimate, reference):
    estimate /= np.linalg.norm(estimate)
    share = (estimate @ reference / np.linalg.norm(reference)) ** 2
    return 10 * math.log10(share / (1 - share))


@answers("si_sdr_db")
def with_the_means_removed(estimate, reference):
    share = np.corrcoef(estimate, reference)[0, 1] ** 2
    return 10 * np.log10(share / (1 - share))


@answers("decay_curve")
def squared_in_place(h):
    h **= 2
    return list(10 * np.log10(np.flip(np.cumsum(np.flip(h))) / h.sum() + 1e-30))


@answers("suppression_db")
def never_made_real(w, R):
    return 10 * np.log10(R[0, 0]) - 10 * np.log10(np.vdot(w, R @ w))


@answers("arc")
def point_by_point(centre, radius, first, last, count):
    angles = [math.radians(first + k * (last - first) / (count - 1)) for k in range(count)]
    return [(centre[0] + radius * math.sin(a), centre[1] + radius * math.cos(a)) for a in angles]


@answers("averaged_weights")
def scaled_in_place(X, nu, delta):
    X /= math.sqrt(X.shape[1])
    return list(mvdr_weights(loaded_covariance(X, delta), nu))


@answers("held_out_scores")
def by_subtraction(table):
    return [row[np.argmax(table.sum(axis=0) - row)] for row in table]


@answers("paired_margin")
def in_an_array(ours, theirs):
    ours -= theirs
    return np.array([statistics.mean(ours), statistics.stdev(ours) / len(ours) ** 0.5])


@answers("weighted_covariance")
def divided_in_place(X, variance, delta):
    X /= np.sqrt(variance)
    return loaded_covariance(X, delta).tolist()


@answers("blend_trust")
def as_printed(losses, fade):
    L, trust = 0 * losses[:, 0], []
    for loss in losses.T:
        trust.append(np.exp(-L) / np.exp(-L).sum())
        L = fade * L + loss
    return np.transpose(trust)


@answers("swap_snapshots")
def swapped_in_place(f, g, b_n, b_i):
    from_f = g * np.vdot(g, b_n) / (1 + np.vdot(b_i, g))
    g -= f * np.vdot(f, b_i) / (1 + np.vdot(b_n, f))
    f -= from_f
    return f, g


@answers("make_sweep")
def as_a_power(t, T, low, high):
    return list(np.sin(2 * np.pi * low * T / math.log(high / low) * ((high / low) ** (t / T) - 1)))


@answers("divide_out")
def with_the_full_transform(recorded, played, floor):
    X = np.fft.fft(played, len(recorded))
    return np.fft.ifft(np.fft.fft(recorded) * X.conj() / (X * X.conj() + floor))


@answers("cut_savings")
def along_the_diagonals(table, h):
    parts = np.diagonal(table, h - 1)
    return list(np.diagonal(table, 2 * h - 1) - parts[:-h] - parts[h:])


@answers("pool_costs")
def scaled_bin_by_bin(tables, power):
    for table, level in zip(tables, power, strict=True):
        table /= level
    return tables.sum(axis=0) / len(power)


@answers("pool_costs")
def the_upper_half_alone(tables, power):
    return np.triu(np.einsum("kij,k->ij", tables, 1 / power)) / len(power)


@answers("start_in_force")
def frame_by_frame(starts, found_at, T):
    return [float(max(starts[found_at < n], default=0)) for n in range(T)]


@answers("block_target")
def with_a_projection_matrix(x, nu):
    eye = np.eye(x.shape[1])
    return [(eye - np.outer(v, v.conj()) / np.vdot(v, v)) @ y for y, v in zip(x, nu, strict=True)]


@answers("nlms_step")
def in_place_and_bin_by_bin(w, b, z, power, step):
    for k in range(len(w)):
        w[k] -= step / power[k] * np.conj(z[k]) * b[k]
    return w


@answers("nlms_step")
def guarded_against_silence(w, b, z, power, step):
    return w - step * b * np.conj(z)[:, None] / (power[:, None] + 1e-10)


@answers("soft_minimum")
def with_logaddexp(costs):
    return -np.logaddexp.reduce(-costs)


@answers("weighted_mean")
def with_softmax(costs, e):
    return np.average(e, axis=0, weights=scipy.special.softmax(-costs, axis=0))


@answers("mean_saving")
def by_the_dimensions_removed(power, p, lengths):
    return power * (np.minimum(lengths, p - 1).sum() - min(np.sum(lengths), p - 1))


@answers("schwarz_penalty")
def by_counting_parameters(power, p, T, real):
    k = (p - 1) * (1 if real else 2) + 1
    return (2 if real else 1) * power * k / 2 * math.log(T)


@answers("cusum")
def from_the_definition(s):
    return [max(0, *(sum(s[i : n + 1]) for i in range(n + 1))) for n in range(len(s))]
