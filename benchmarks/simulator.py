"""The room simulator's time on one core, as a share of the scene's duration.

Run it as `python -m benchmarks.simulator`. Times are the CPU time of the whole process, so
threads cannot flatter them.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", NUMBA_NUM_THREADS="1")

import time
from dataclasses import replace

from segbf_edu.scenes import Scene, load_scene, render
from segbf_edu.scenes.rendering import CACHE


def report(work: str, scene: Scene, target: float | None = None) -> None:
    start = time.process_time()
    render(scene)
    seconds = time.process_time() - start
    share = seconds / scene.duration
    verdict = "" if target is None else f"{target:8.2f}  {'met' if share < target else 'MISSED'}"
    print(f"{work:44}{seconds:7.2f}{share:10.3f}{verdict}", flush=True)


def main() -> None:
    classroom = load_scene("classroom")
    render(replace(classroom, duration=0.2, seed=1))  # imports and compiled code
    walker, *others = classroom.interferers
    moved = replace(walker, waypoints=[(x - 0.3, y, z) for x, y, z in walker.waypoints])

    print(f"{'Work':44}{'CPU s':>7}{'/duration':>10}{'target':>8}")
    report("classroom, all of it", classroom)
    changed = replace(classroom, interferers=(moved, *others))
    report("classroom, one interferer moved", changed, 0.25)
    report("classroom, only the noise level changed", replace(changed, noise_db=-20))
    report("classroom at a T60 of 0.8 s", replace(classroom, t60=0.8))
    report("l-shaped, all of it", load_scene("l-shaped"))
    report("paper: 30 microphones, 3 paths, 40 s", load_scene("paper"), 2.0)
    print(
        f"The cache holds {CACHE.nbytes / 2**20:.0f} MB of at most {CACHE.budget / 2**20:.0f} MB."
    )


if __name__ == "__main__":
    main()
