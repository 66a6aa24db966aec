"""The method "delay-and-sum": fixed weights, matched to the steering vector."""

from segbf_edu.beamformers.baselines import delay_and_sum
from segbf_edu.methods.definition import Definition

DELAY_AND_SUM = Definition(
    name="delay-and-sum",
    label="Delay-and-sum",
    description="Matched to the target; learns nothing.",
    help="Points at the target and learns nothing.",
    colour="#7b8794",
    scaling=None,
    run=lambda data, m: delay_and_sum(data.x, data.steering),
    stream=lambda steering, m: lambda x, sigma: (delay_and_sum(x, steering).output, None),
)
