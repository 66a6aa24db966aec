"""Reads what a floor plan has sent to the page, as the page does."""

import numpy as np


def frame_at(plan, time):
    return round(time / plan.plan["tick"])


def pattern_db(plan, panel, time, place):
    """The level of the cell that this place lies in."""
    rows, columns, mics = plan.field["shape"]
    arrivals = np.frombuffer(plan.field["arrivals"], np.complex64).reshape(rows, columns, mics)
    weights = np.frombuffer(plan.responses[panel]["weights"], np.complex64).reshape(-1, mics)
    corners = np.array(plan.plan["corners"])
    x, y = (place[:2] - corners.min(axis=0)) / np.ptp(corners, axis=0)
    cell = arrivals[int((1 - y) * rows), int(x * columns)]
    return 20 * np.log10(abs(np.vdot(weights[frame_at(plan, time)], cell)))


def talkers(plan, panel, time):
    """For each interferer: the floor's level under its marker, and the suppression on its label."""
    frame, found = frame_at(plan, time), []
    items = [item for item in plan.plan["items"] if item["kind"] == "interferer"]
    for item, labels in zip(items, plan.responses[panel]["suppression"], strict=True):
        label = labels[frame].replace("↓", "").replace("↑", "-").removesuffix(" dB")
        found.append((pattern_db(plan, panel, time, item["track"][frame]), float(label or "nan")))
    return np.transpose(found)
