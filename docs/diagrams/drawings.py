"""The diagrams, one function each. Their symbols are those of docs/method.md."""

# Points are NumPy arrays, so `point + (x, y)` adds an offset and does not join two tuples.
# ruff: noqa: RUF005

from itertools import pairwise

import numpy as np

from docs.diagrams.canvas import SMALL, Canvas, Point, tint
from segbf_edu.plots.style import COLOURS, FAINT, INK, MUTED
from segbf_edu.segmentation import backtrack

SEGMENT, SHORT, LONG = COLOURS["online"], COLOURS["short-window"], COLOURS["long-window"]
TARGET, INTERFERER, GREY = COLOURS["target"], COLOURS["interferer"], COLOURS["microphone"]
ON_WHITE = {"facecolor": "white", "edgecolor": "none", "pad": 2}  # hides a line behind a label


def windows() -> Canvas:
    """A short window, a long window and segments on one timeline."""
    c = Canvas(500)
    edges, now = (20, 190, 370, 650), 650
    c.text((20, 26), "Which part of the past does the beamformer learn from?", ha="left", size=20)
    for period, place in zip(pairwise(edges), "ABC", strict=True):
        c.box(period, (84, 120), tint(INTERFERER, 0.3), f"interferer at {place}")
    for x in edges[1:-1]:
        for top, bottom in ((76, 128), (188, 236), (294, 342), (400, 462)):  # not through text
            c.line((x, top), (x, bottom), colour=MUTED, width=1.5, dashed=True)
        c.text((x, 64), "change point", MUTED, size=SMALL)
    c.text((now, 64), "now", size=SMALL)

    rows = (
        ("Short window", "It is up to date, but has little data: a noisy estimate."),
        ("Long window", "It has much data, but some is from before the change."),
        ("Segments", "A new one starts at each detected change point."),
    )
    for top, (name, verdict) in zip((150, 256, 362), rows, strict=True):
        c.text((20, top), name, ha="left", weight="bold")
        c.text((20, top + 24), verdict, ha="left")
        c.box((20, now), (top + 44, top + 78), tint(FAINT, 0.6))
    c.box((590, now), (194, 228), SHORT)
    c.box((230, now), (300, 334), LONG)
    c.box((232, 370), (302, 332), tint(LONG, 0.25), "out of date", size=SMALL)
    for left, right in pairwise(edges[:-1]):
        c.box((left, right - 3), (406, 440), tint(SEGMENT), "earlier segment", size=SMALL)
    c.box((370, now), (406, 440), SEGMENT, "all the data since the change", colour="white")
    c.line((now, 78), (now, 462))
    c.arrow((20, 462), (685, 462))
    c.text((335, 481), "time", size=SMALL)
    return c


def wavefront() -> Canvas:
    """A plane wave on a uniform linear array, and the weighted sum of the microphones."""
    c = Canvas(560)
    theta, d, level = np.radians(35), 160, 280
    to_source = np.array([np.sin(theta), -np.cos(theta)])
    along_front = np.array([np.cos(theta), np.sin(theta)])
    mics = [np.array([110 + m * d, level]) for m in range(4)]

    # The source is on the side of the higher numbers, so microphone m is ahead of microphone 0.
    corner = mics[0] + d * np.sin(theta) * to_source
    c.polygon(mics[0], corner, mics[1], fill=tint(SHORT, 0.25))
    for mic, length in zip(mics, (280, 280, 280, 170), strict=True):
        c.arrow(mic + length * to_source, mic + 13 * to_source, colour=TARGET, width=1.5)
    for mic, length in zip(mics[1:], (250, 300, 350), strict=True):
        c.line(mic, mic - length * along_front, colour=TARGET, width=3)
    c.text((420, 28), "plane wave from a distant source", TARGET)
    c.text((82, 116), "wavefront", TARGET)
    c.line(mics[0], corner, colour=SHORT, width=6)
    square = (-to_source, along_front - to_source, along_front)
    c.line(*(corner + 12 * step for step in square), width=1)
    c.text((75, 208), "extra path")
    c.text((82, 234), r"$d\,\sin\theta$")
    _angle(c, mics[1], np.pi, np.pi - theta, 52)
    c.line(mics[3], mics[3] - (0, 115), colour=MUTED, width=1.5, dashed=True)
    c.text(mics[3] - (0, 128), "broadside", MUTED, size=SMALL)
    _angle(c, mics[3], np.pi / 2, np.pi / 2 - theta, 70)

    c.line((70, level), (630, level), colour=MUTED, width=1.5)
    c.span(mics[0] + (4, 24), mics[1] + (-4, 24))
    c.text(mics[0] + (d / 2, 24), "$d$", bbox=ON_WHITE)
    c.text((510, level + 24), "microphones", MUTED, size=SMALL)
    total = np.array([350, 480])
    for m, mic in enumerate(mics):
        c.arrow(mic, (mic[0], 362))
        c.disc(mic, 12, "white", edge=INK)
        c.text(mic, str(m), size=SMALL)
        c.text((mic[0] + 20, 336), f"$x_{m}$")
        foot = np.array([mic[0], 420])
        c.arrow((mic[0], 402), foot, _short_of(total, foot, 24))
        c.box(mic[0] + (-38, 38), (362, 402), tint(SEGMENT), rf"$\times\,w_{m}^*$", SEGMENT)
    c.arrow(total, (350, 532), (410, 532))
    c.disc(total, 23, "white", r"$\Sigma$", INK)
    c.text((420, 532), "output", ha="left")
    c.text((492, 528), "$z = w^H x$", ha="left")
    return c


def _short_of(end: np.ndarray, start: np.ndarray, distance: float) -> np.ndarray:
    """The point on the way from `start` to `end` that lies `distance` before `end`."""
    return end - distance * (end - start) / np.linalg.norm(end - start)


def _angle(c: Canvas, vertex: Point, start: float, end: float, radius: float) -> None:
    """Mark the angle θ between two directions, which are measured anticlockwise from the right."""
    angles = np.linspace(start, end, 13)
    directions = np.column_stack([np.cos(angles), -np.sin(angles)])
    c.line(*(vertex + radius * directions), width=1.5)
    c.text(vertex + (radius + 15) * directions[6], r"$\theta$")


def recursion() -> Canvas:
    """One step of the dynamic programme, and the back-pointers that the steps leave."""
    c = Canvas(570)
    back = np.array([0, 0, 0, 0, 3, 3, 3, 3, 7, 7])
    T = len(back)
    edge = 110 + 50 * np.arange(T + 1)
    middle = edge + 25

    c.text(
        (20, 26),
        "1. Try every start $i$ of the last segment (three are shown)",
        ha="left",
        weight="bold",
    )
    c.text((350, 66), r"$E[n] = \min_i\ (\,E[i-1] + C + \mathcal{E}(i, n)\,)$")
    c.text((20, 112), "snapshot", MUTED, ha="left", size=SMALL)
    for n in range(T):
        c.text((middle[n], 112), f"$n$ = {n}" if n == T - 1 else str(n), MUTED, size=SMALL)
    for top, i in zip((130, 174, 218), (3, 5, 7), strict=True):
        y, least = (top, top + 36), i == back[-1]
        fill, ink = (SEGMENT, "white") if least else (tint(SEGMENT), INK)
        c.text((20, top + 18), f"$i = {i}$", ha="left")
        c.box((edge[0], edge[i] - 3), y, FAINT, f"$E[{i - 1}]$")
        c.box((edge[i], edge[T]), y, fill, rf"$C + \mathcal{{E}}({i}, {T - 1})$", colour=ink)
        if least:
            c.text((edge[T] + 10, top + 18), "least\ntotal", SEGMENT, ha="left", size=SMALL)
    c.text((edge[7] / 2 + 55, 272), "best total before it (already known)", MUTED, size=SMALL)
    c.text((middle[8], 272), "last segment", SEGMENT, size=SMALL)

    heading = "2. Store each best $i$, and follow these pointers from the end"
    c.text((20, 326), heading, ha="left", weight="bold")
    for level, label in ((424, "snapshot"), (460, "pointer"), (530, "result")):
        c.text((20, level), label, MUTED, ha="left", size=SMALL)
    starts = backtrack(back)
    for n in range(T):
        fill, ink = (SEGMENT, "white") if n + 1 in (*starts, T) else (FAINT, INK)
        c.text((middle[n], 424), str(n), MUTED, size=SMALL)
        c.box((edge[n] + 2, edge[n + 1] - 2), (442, 478), fill, str(back[n]), colour=ink)
    for start, stop in pairwise([*starts, T]):
        left, right = middle[start], middle[stop - 1]
        c.arrow((right, 410), (right, 380), (left, 380), (left, 410), colour=SEGMENT)
        c.text(((left + right) / 2, 364), f"starts at {start}", SEGMENT, size=SMALL)
        if start:
            c.arrow((left - 10, 424), (left - 40, 424), colour=MUTED, width=1.5)
        x = (edge[start] + 2, edge[stop] - 2)
        c.box(x, (512, 548), tint(SEGMENT), f"segment {start}–{stop - 1}")
    return c


def candidates() -> Canvas:
    """The online search at the snapshot at which it declares a boundary."""
    c = Canvas(540)
    cur, tau, change, best, n = 0, 3, 6, 7, 11
    x = 60 + 50 * np.arange(n + 1)
    row, axis = 100 + 24 * np.arange(n + 1), 400

    c.text(
        (20, 26), "Each bar is a candidate that has learnt since its own start", ha="left", size=20
    )
    c.line((x[change], row[change] - 8), (x[change], 480), colour=INTERFERER, dashed=True)
    for i in (cur, best):
        c.line((x[i], row[i]), (x[i], axis), colour=MUTED, width=1)
    c.line((x[n], 86), (x[n], axis), width=1.5)
    for i in range(n + 1):
        colour = {cur: SEGMENT, best: SHORT}.get(i, FAINT if i - cur <= tau else GREY)
        c.line((x[i], row[i]), (x[n] - 4, row[i]), colour=colour, width=8)
        c.disc((x[i], row[i]), 8, colour)
        c.line((x[i], axis - 4), (x[i], axis + 4), width=1.5)
    c.text((x[cur] - 8, 76), "The active candidate produces the output.", SEGMENT, ha="left")
    c.text((430, row[2]), "too close to cur to replace it", size=SMALL, bbox=ON_WHITE)
    c.line((x[cur + tau], row[cur + tau] + 8), (x[cur + tau], 460), colour=MUTED, width=1)
    winner = "This one has the least total,\nand best − cur > τ,\nso it becomes active."
    c.text((70, row[best] + 24), winner, ha="left", bbox=ON_WHITE)
    c.arrow((332, row[best]), (x[best] - 12, row[best]), width=1.5)

    c.arrow((25, axis), (680, axis))
    c.text((660, axis - 20), "time", size=SMALL)
    for i, name in ((cur, "cur"), (best, "best")):
        c.text((x[i], axis + 22), name, family="monospace", weight="bold")
    c.text((x[n], axis + 22), "$n$")
    c.text((x[n], 74), "now", size=SMALL)
    c.span((x[cur], 452), (x[cur + tau], 452))
    c.text(((x[cur] + x[cur + tau]) / 2, 472), r"$\tau$")
    c.span((x[change], 452), (x[n], 452))
    c.text(((x[change] + x[n]) / 2, 472), "detection delay")
    c.text((x[change], 508), "change point:\nan interferer moves", size=SMALL)
    return c


def pipeline() -> Canvas:
    """From the microphones, through the STFT and a beamformer in each bin, to the output."""
    c = Canvas(470)
    rows = (205, 275, 375)
    c.box((20, 240), (20, 90), tint(TARGET), "calibration recording\n(the target alone)", TARGET)
    c.arrow((240, 55), (275, 55), colour=TARGET)
    c.box((275, 485), (20, 90), tint(TARGET), "relative transfer\nfunction (RTF)", TARGET)
    c.arrow((380, 90), (380, 160), colour=TARGET)
    c.text((392, 124), r"a steering vector $\nu$ for each bin", ha="left")

    t = np.linspace(0, 1, 90)
    target = np.sin(2 * np.pi * 5 * t) * np.sin(np.pi * t) ** 2
    c.text((20, 150), "$p$ microphones", ha="left")
    for m, y in enumerate((208, 263, 318, 373)):
        mixture = 14 * target + 7 * np.sin(2 * np.pi * 13 * t + 2 * m)
        c.line(*zip(20 + 70 * t, y + mixture, strict=True), colour=MUTED, width=1.5)
        c.arrow((96, y), (130, y))
    c.box((130, 205), (175, 405), FAINT, "STFT", MUTED)
    c.box((275, 485), (160, 420), tint(SEGMENT, 0.07))
    for y, name in zip(rows, ("bin 0", "bin 1", "last bin"), strict=True):
        c.arrow((205, y), (290, y))
        c.text((240, y - 17), "$x_n$")
        c.box((290, 470), (y - 28, y + 28), tint(SEGMENT), f"beamformer\nfor {name}", SEGMENT)
        c.arrow((470, y), (530, y))
        c.text((503, y - 17), "$z_n$")
    for y in (315, 325, 335):
        c.disc((380, y), 2, INK)
    c.box((530, 610), (175, 405), FAINT, "inverse\nSTFT", MUTED)
    c.arrow((610, 290), (634, 290))
    c.line(*zip(638 + 52 * t, 290 + 18 * target, strict=True), colour=TARGET, width=1.5)
    c.text((656, 248), "output")
    c.text(
        (20, 446),
        "The snapshot $x_n$ holds all $p$ microphones' values in one bin of frame $n$.",
        ha="left",
    )
    return c


def image_sources() -> Canvas:
    """A room from above, with two first-order images of a source and one second-order image."""
    c = Canvas(520)
    left, top, right, bottom = 280, 220, 680, 500
    source, mic = np.array([410, 350]), np.array([600, 440])
    behind_left = np.array([2 * left - source[0], source[1]])
    behind_top = np.array([source[0], 2 * top - source[1]])
    behind_both = np.array([behind_left[0], behind_top[1]])

    c.box((left, right), (top, bottom), tint(FAINT, 0.5), edge=INK)
    for ends in (((left, 20), (left, top)), ((20, top), (left, top))):
        c.line(*ends, colour=FAINT)
    c.text((right - 12, top + 22), "room, from above", MUTED, ha="right", size=SMALL)
    for image, axis, wall in ((behind_left, 0, left), (behind_top, 1, top)):
        bounce = image + (mic - image) * (wall - image[axis]) / (mic - image)[axis]
        c.line(image, source, colour=GREY, width=1)
        c.line(image, bounce, colour=SEGMENT, dashed=True)
        c.arrow(source, bounce, _short_of(mic, bounce, 14), colour=SEGMENT)
    c.arrow(source, _short_of(mic, source, 14), colour=TARGET, width=3)
    c.text((492, 368), "direct", TARGET, size=SMALL, rotation=-25)
    c.text((400, 422), "reflection", SEGMENT, size=SMALL, rotation=-11)
    c.disc(source, 12, TARGET)
    c.text(source + (-42, -24), "source")
    c.disc(mic, 11, "white", edge=INK)
    c.text(mic + (0, 32), "microphone")
    for image in (behind_left, behind_top, behind_both):
        c.disc(image, 12, tint(TARGET), edge=TARGET)
    c.text(behind_left - (0, 32), "image source")
    c.text(behind_top + (22, 0), "image source", ha="left")
    c.text(behind_both + (0, 48), "image of an image\n(two reflections)")
    note = "A reflection travels as\nfar as the straight line\nfrom its image source."
    c.text((20, 455), note, MUTED, ha="left")
    return c


def canceller() -> Canvas:
    """The generalised sidelobe canceller."""
    c = Canvas(380)
    upper, lower, minus = 85, 250, 585
    c.text((22, upper), "$x$")
    c.arrow((38, upper), (100, upper))
    c.arrow((62, upper), (62, lower), (100, lower))
    c.disc((62, upper), 4, INK)
    for y, name, formula in (
        (upper, "delay-and-sum", r"$d = \nu^H x\,/\,(\nu^H \nu)$"),
        (lower, "blocking matrix", r"$b = x - d\,\nu$"),
    ):
        c.box((100, 280), (y - 40, y + 40), FAINT, edge=MUTED)
        c.text((190, y - 17), name)
        c.text((190, y + 15), formula)

    c.arrow((280, upper), (minus - 20, upper))
    c.text((400, upper - 20), "$d$")
    c.text((400, upper + 18), "target + interference", size=SMALL)
    c.arrow((280, lower), (410, lower))
    c.text((345, lower - 20), "$b$")
    c.text((345, lower + 28), "interference,\nno target", size=SMALL)
    c.box((410, 540), (lower - 40, lower + 40), tint(SEGMENT), "adaptive\nfilter", SEGMENT)
    c.arrow((540, lower), (minus, lower), (minus, upper + 20))
    c.text((minus - 12, 166), "estimate of the\ninterference in $d$", ha="right", size=SMALL)

    c.arrow((minus, upper), (668, upper))
    c.disc((minus, upper), 20, "white", r"$\Sigma$", INK)
    c.text((minus - 32, upper + 18), "+", size=20)
    c.text((minus + 17, upper + 34), "−", size=20)
    c.text((682, upper), "$z$")
    c.text((655, upper - 26), "output", size=SMALL)
    path = ((638, upper), (638, 330), (475, 330), (475, lower + 40))
    c.arrow(*path, colour=SEGMENT, dashed=True)
    c.disc(path[0], 4, INK)
    c.text((645, 352), "The filter adapts to minimise the power of $z$.", SEGMENT, ha="right")
    return c


DIAGRAMS = {
    draw.__name__.replace("_", "-"): draw
    for draw in (windows, wavefront, recursion, candidates, pipeline, image_sources, canceller)
}
