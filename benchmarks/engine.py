"""The compiled engine against other implementations, the processor, and the audio's duration.

Run it as `python -m benchmarks.engine` on an idle machine. Each time is the best of a few runs.
"""

import timeit
from functools import partial
from unittest.mock import patch

import numpy as np
import ruptures
from threadpoolctl import threadpool_limits

import segbf_edu as sb
from benchmarks.rivals import CaponCost, batched_woodbury, compiled_woodbury
from segbf_edu.audio import Enhancer, Method, Stft, enhance
from segbf_edu.engine import bin_groups, warm_up
from segbf_edu.experiments.random_rooms import random_room
from segbf_edu.scenes import custom_narrowband_scene, render

WINDOW = 256
NEVER = 1e12  # a penalty that no candidate can pay, so all of them stay in the race
rng = np.random.default_rng(0)


def noise(*shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def seconds(work, threads=1, repeat=3):
    with patch.object(bin_groups, "thread_count", lambda: threads):
        return min(timeit.repeat(work, number=1, repeat=repeat))


def report(work, ratio, target=None, detail=""):
    verdict = f"{target:>7g}  {'met   ' if ratio >= target else 'MISSED'}" if target else " " * 15
    print(f"{work:54}{ratio:8.2f}{verdict}  {detail}", flush=True)


def online():
    mics, bins, frames = 30, 64, 2000
    x, nu = noise(bins, mics, frames), noise(bins, mics)
    steps = bins * (frames * WINDOW - WINDOW * (WINDOW - 1) // 2)

    def engine():
        return sb.online_segmented(x, nu, NEVER, 10.0, max_window=WINDOW)

    X, a = x[0, :, :WINDOW].copy(), rng.normal(size=(1500, 1500))
    expected = sb.online_segmented(X, nu[0], NEVER, 10.0).cost_table()[:, -1]
    rivals = [("NumPy", batched_woodbury, 100), ("numba", compiled_woodbury, 30)]
    jobs = [(engine, 1), (engine, 2), (lambda: a @ a, 1)]
    for _, rival, _ in rivals:
        np.testing.assert_allclose(rival(X, nu[0], 10.0, WINDOW), expected, rtol=1e-6)
        jobs.append((partial(rival, X, nu[0], 10.0, WINDOW), 1))

    # They take turns, so that a slow spell of the machine does not fall on one of them alone.
    best = np.min([[seconds(*job, repeat=1) for job in jobs] for _ in range(10)], axis=0)
    one, two, peak = best[0] / steps, best[1] / steps, 2 * len(a) ** 3 / best[2]
    for (name, _, target), theirs in zip(rivals, best[3:] / WINDOW**2, strict=True):
        detail = f"{one * 1e9:.1f} against {theirs * 1e9:.0f} ns a candidate and frame"
        report(f"Online, 30 mics, against Woodbury in {name}", theirs / one, target, detail)
    report("Online, two threads against one", one / two, 1.7)

    rate = 24 * (mics - 1) / one  # an inner product and two updates, 8 flops for each entry
    detail = f"{rate / 1e9:.1f} of {peak / 1e9:.1f} GFLOP/s"
    report("Online, share of the matrix-multiply rate", rate / peak, detail=detail)


def offline():
    rng = np.random.default_rng(0)
    # Five interferers jump every 200 frames. Against two, 8 microphones need no boundary.
    paths = [
        {n: rng.choice([-1, 1]) * rng.uniform(15, 75) for n in range(0, 1000, 200)}
        for _ in range(5)
    ]
    scene = custom_narrowband_scene(paths, mics=8, frames=1000)
    C, delta, tau = 30.0, 10.0, 4

    def engine():
        return sb.offline_segmented(scene.x, scene.steering, C, delta, tau)

    starts, ours, times = engine().starts, seconds(engine), {}
    goals = {ruptures.Pelt: {"pen": C}, ruptures.Dynp: {"n_bkps": len(starts) - 1}}
    for search, goal in goals.items():

        def rival(search=search, goal=goal):
            cost = CaponCost(scene.steering, delta)
            found = search(custom_cost=cost, min_size=tau + 1, jump=1).fit_predict(
                scene.x.T, **goal
            )
            assert [0, *found[:-1]] == starts, f"{search.__name__} found another partition"

        times[search.__name__] = seconds(rival, repeat=1)
    detail = ", ".join(f"{name} {t:.2f} s" for name, t in times.items())
    ratio = min(times.values()) / ours
    report(
        "Offline, 8 mics, against ruptures",
        ratio,
        50,
        f"{len(starts)} segments in {ours * 1e3:.0f} ms; {detail}",
    )


def audio():
    """Samples in, samples out, a second at a time. Algorithm 1 runs its worst case."""
    paper, blend = Method("paper", penalty=NEVER, max_window=WINDOW), Method()
    for method, mics, duration, target in [
        (paper, 30, 40, 6),
        (paper, 6, 40, 25),
        (blend, 8, 20, 20),
        (blend, 30, 10, None),
        (blend, 160, 2, None),
    ]:
        samples = rng.normal(size=(duration, mics, 16000))
        steering = noise(len(Stft().frequencies), mics)

        def run(method=method, samples=samples, steering=steering):
            enhancer = Enhancer(steering, 16000, method=method)
            for block in samples:
                enhancer.process(block)
            enhancer.finish()

        ratio = duration / seconds(run, repeat=2)
        report(f"{method.name}, {mics} mics, {duration} s, against real time", ratio, target)


def shared():
    """Both at their defaults, on speech in a room."""
    for seed in (0, 7):
        room = render(random_room(seed, motion="hop", duration=20.0))
        mics = len(room.mixture)
        run = partial(enhance, room.mixture, room.rate, target=room.target_take)
        jobs = [partial(run, method=name) for name in ("paper", "shared")]
        paper, ours = np.min([[seconds(job, repeat=1) for job in jobs] for _ in range(4)], axis=0)
        report(f"shared, {mics} mics, against paper", paper / ours, 1, f"{ours:.2f} s for 20 s")


def main():
    warm_up()
    print(f"{'Work, on one core unless it says otherwise':54}{'ratio':>8}{'target':>7}")
    with threadpool_limits(1):
        online()
        offline()
        audio()
        shared()


if __name__ == "__main__":
    main()
