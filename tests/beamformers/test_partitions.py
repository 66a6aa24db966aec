import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu.beamformers.partitions import Partitions, nested
from segbf_edu.beamformers.results import partitions_of
from tests.beamformers.data import jumping


@pytest.mark.parametrize(
    ("starts", "batch"),
    [
        ([0, 5], ()),
        ([[0, 5]], (1,)),
        ([[0, 5], [0], [0, 2, 7]], (3,)),
        ([[[0], [0, 1], [0, 2]], [[0, 3], [0, 4], [0, 5]]], (2, 3)),
    ],
)
def test_the_public_form_is_read_and_written(starts, batch):
    partitions = Partitions.parse(starts)
    assert partitions.batch == batch
    assert nested(partitions.starts, batch) == starts
    for index in np.ndindex(batch):
        own = starts
        for k in index:
            own = own[k]
        from_the_end = tuple(np.subtract(index, batch))
        assert partitions.starts_of(index) == partitions.starts_of(from_the_end) == own


@pytest.mark.parametrize("starts", [5, "05", [[0], 5], [0, [5]], [[0], [[0]]], [0, 2.5], None])
def test_anything_else_is_refused(starts):
    with pytest.raises(sb.InputError, match="starts must"):
        Partitions.parse(starts)


@pytest.mark.parametrize("shared", [False, True])
def test_a_result_and_a_stream_have_the_same_partitions(shared):
    x = np.array([jumping(0)[0], jumping(1)[0]])
    steering = np.array([jumping(0)[1], jumping(1)[1]])
    result = sb.online_segmented(x, steering, shared=shared)
    stream = sb.OnlineStream(steering, shared=shared)
    stream.process(x)
    for partitions in (partitions_of(result), partitions_of(stream)):
        assert partitions.shared == shared
        assert partitions.starts_of((1,)) == (result.starts if shared else result.starts[1])
        assert nested(partitions.known_at, partitions.batch) == result.detected_at
    assert partitions_of(sb.delay_and_sum(x, steering)) is None
