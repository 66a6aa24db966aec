"""The method "blend": `blending.py`, with the corrections that real microphones need."""

from typing import Any

from segbf_edu._types import Array
from segbf_edu.audio.blend_stream import BlendStream, blended
from segbf_edu.methods.definition import POSTFILTER, Definition, Step


def stream(steering: Array, m: Any) -> Step:
    blend = BlendStream(steering, postfilter=m.postfilter)
    return lambda x, sigma: (blend.process(x), None)


BLEND = Definition(
    name="blend",
    label="Blend",
    description="Weighted snapshots, a blend of memories and loadings, and a post-filter.",
    help="Mixes several memories, then post-filters.",
    colour="#009e73",
    settings={"postfilter": POSTFILTER.at(True)},
    scaling=None,  # it weights the snapshots itself, from its own output
    run=lambda data, m: blended(data.x, data.steering, postfilter=m.postfilter),
    stream=stream,
    whole_band=True,
    conceals_dropouts=True,  # after it has corrected the microphones' gains
    rtf="regression",
)
