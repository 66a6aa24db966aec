"""How the two searches' time and memory grow with the number of frames.

Run it as `python -m benchmarks.growth [FIGURE.png]`.
"""

import sys
import timeit
import tracemalloc
from functools import partial

import numpy as np
from matplotlib.ticker import LogLocator

import segbf_edu as sb
from segbf_edu.plots import style
from segbf_edu.scenes import narrowband_scene

FRAMES = [500, 1000, 2000, 4000, 8000]
SEARCHES = {
    "offline": ("Offline", sb.offline_segmented),
    "online": ("Online, max_window = 256", partial(sb.online_segmented, max_window=256)),
}


def measure(work):
    seconds = min(timeit.repeat(work, number=1, repeat=2))
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 2**20


def main():
    scene = narrowband_scene("still", mics=8, frames=FRAMES[-1])
    figure = style.new_figure(8, 3.2)
    axes = figure.subplots(1, 2)
    for name, (label, search) in SEARCHES.items():
        runs = [partial(search, scene.x[:, :T], scene.steering, 1e3, 10.0) for T in FRAMES]
        columns = np.transpose([measure(run) for run in runs])
        for ax, unit, values in zip(axes, ["Time (s)", "Peak memory (MB)"], columns, strict=True):
            power = np.polyfit(np.log(FRAMES), np.log(values), 1)[0]
            print(f"{label:26}{unit:18}{values[0]:7.3f} to {values[-1]:7.3f}, as T^{power:.2f}")
            line = f"{label}: $T^{{{power:.1f}}}$"
            ax.loglog(FRAMES, values, "o-", color=style.colour(name), label=line)
            ax.set(xlabel="Frames T", ylabel=unit)
            ax.set_xticks(FRAMES, map(str, FRAMES))
            ax.set_xticks([], minor=True)
            ax.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
            ax.yaxis.set_major_formatter("{x:g}")
            ax.yaxis.set_minor_formatter("")
            style.legend(ax, loc="upper left")
    if sys.argv[1:]:
        figure.savefig(sys.argv[1], dpi=110)


if __name__ == "__main__":
    main()
