"""The method "blend": `blending.py`, with the corrections that real microphones need."""

from __future__ import annotations

from typing import TYPE_CHECKING

from segbf_edu._types import Array
from segbf_edu.audio.blend_stream import Blended, BlendStream, blended
from segbf_edu.audio.scaling import Scaled
from segbf_edu.methods.definition import POSTFILTER, Definition, Step

if TYPE_CHECKING:
    from segbf_edu.methods.method import Method


def run(data: Scaled, method: Method) -> Blended:
    return blended(data.x, data.steering, postfilter=method.postfilter)


def stream(steering: Array, method: Method) -> Step:
    blend = BlendStream(steering, postfilter=method.postfilter)

    def step(x: Array, sigma: Array) -> tuple[Array, None]:
        return blend.process(x), None  # the blend has no segments

    return step


BLEND = Definition(
    name="blend",
    label="Blend",
    description="Weighted snapshots, a blend of memories and loadings, and a post-filter.",
    help="Mixes several memories, then post-filters.",
    colour="#009e73",
    settings={"postfilter": POSTFILTER.at(True)},
    scaling=None,  # it weights the snapshots itself, from its own output
    run=run,
    stream=stream,
    whole_band=True,
    conceals_dropouts=True,  # after it has corrected the microphones' gains
    rtf="regression",
)
