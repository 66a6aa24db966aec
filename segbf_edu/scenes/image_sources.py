"""Early reflections, as image sources.

Every room has vertical walls and a flat ceiling. So pyroomacoustics need only find the images in
the floor plan, and the floor and ceiling repeat each of them above and below. That is exact, and
far quicker than searching in three dimensions.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

Corners = Sequence[Sequence[float]]

EARLY_ORDER = 3
EARLY_BUDGET = 4_000  # sequences of walls tried at each position of a moving talker
LARGEST_BUDGET = 100_000  # when the scene sets its own order
LARGEST_SHOEBOX_ORDER = 40
CLEARANCE = 1e-4  # m; pyroomacoustics cannot tell which side of a wall anything closer is on
# With round coordinates, rays can hit a corner exactly, and the search then finds reflections that
# do not exist. So it is given the microphones with this offset, in metres. The offset can change
# which images are visible, but it changes no delay.
ASKEW = np.array([0.000731, -0.000457, 0])


class Images(NamedTuple):
    positions: np.ndarray  # (images, 3)
    orders: np.ndarray  # (images,): how many surfaces the sound has met; 0 is the direct sound
    visible: np.ndarray  # (mics, images)


def highest_order(corners: Corners) -> int:
    """The highest reflection order that can be searched in this room in a reasonable time."""
    floor = _floor(corners)
    return LARGEST_SHOEBOX_ORDER if _is_shoebox(floor) else _affordable(floor, LARGEST_BUDGET)


def early_order(corners: Corners) -> int:
    """The highest order of image source in a room that also has late reverberation."""
    return min(EARLY_ORDER, _affordable(_floor(corners), EARLY_BUDGET))


class ImageFinder:
    """The images of any point of one room, as one set of microphones sees them."""

    def __init__(self, corners: Corners, height: float, mics: np.ndarray, order: int) -> None:
        floor = _floor(corners)
        self._height = height
        self._order = order
        self._mics = len(mics)
        self._direct_only = order == 0 and _is_shoebox(floor)
        if self._direct_only:  # there is nothing to search for, so skip the slow import
            return
        import pyroomacoustics as pra

        self._origin = np.array(floor.bounds[:2])  # pyroomacoustics works in single precision
        self._clear = floor.buffer(-CLEARANCE, join_style="mitre")
        shapely.prepare(self._clear)
        outline = np.array(floor.exterior.coords[:-1]) - self._origin
        if _is_shoebox(floor):
            room = pra.ShoeBox(outline.max(axis=0), max_order=order)
        else:
            room = pra.Room.from_corners(outline.T, max_order=order, materials=pra.Material(0.0))
        # Use the engine directly: `Room` refuses some valid points, and fails on hidden ones.
        self._engine = room.room_engine
        for mic in mics:
            self._engine.add_mic(self._plan(mic + ASKEW)[:, None])

    def __call__(self, source: np.ndarray) -> Images:
        if self._direct_only:
            return Images(np.array([source]), np.zeros(1, int), np.ones((self._mics, 1), bool))
        if not self._engine.image_source_model(self._plan(source)):
            return Images(np.empty((0, 3)), np.empty(0, int), np.empty((self._mics, 0), bool))
        plan = self._engine.sources.T + self._origin
        plan_orders = self._engine.orders
        visible = np.array(self._engine.visible_mics)
        plan[plan_orders == 0] = source[:2]
        _count_once(plan, plan_orders, visible)

        # The floor and the ceiling repeat each image. An odd number of bounces turns it over.
        bounces = np.arange(-self._order, self._order + 1)
        height_in_copy = np.where(bounces % 2, self._height - source[2], source[2])
        z = bounces * self._height + height_in_copy
        orders = plan_orders[:, None] + np.abs(bounces)
        in_plan, level = np.nonzero(orders <= self._order)
        positions = np.column_stack([plan[in_plan], z[level]])
        return Images(positions, orders[in_plan, level], visible[:, in_plan])

    def _plan(self, point: np.ndarray) -> np.ndarray:
        """A point in the engine's 2-D coordinates, moved just inside if it lies on a wall."""
        if not shapely.intersects_xy(self._clear, point[0], point[1]):
            point = np.array(shapely.shortest_line(self._clear, shapely.Point(point)).coords[0])
        return point[:2] - self._origin


def _count_once(plan: np.ndarray, orders: np.ndarray, visible: np.ndarray) -> None:
    """Hide duplicates: a ray straight into a square corner is found once for each wall."""
    from scipy.spatial import KDTree

    for first, second in KDTree(plan).query_pairs(CLEARANCE / 2):
        if orders[first] == orders[second]:
            visible[:, second] &= ~visible[:, first]


def _floor(corners: Corners) -> shapely.Polygon:
    """The floor, anticlockwise from a fixed corner, without corners along a straight wall."""
    return shapely.Polygon(corners).normalize().simplify(1e-9).reverse()


def _is_shoebox(floor: shapely.Polygon) -> bool:
    return bool(floor.area >= floor.envelope.area * (1 - 1e-9))


def _affordable(floor: shapely.Polygon, budget: int) -> int:
    """The highest order at which walls x (walls - 1)^(order - 1) stays within the budget."""
    walls = len(floor.exterior.coords) - 1
    return 1 + int(np.log(budget / walls) / np.log(walls - 1))
