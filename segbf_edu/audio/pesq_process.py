"""PESQ in a separate process, so that a crash of its C code does not end the notebook's kernel."""

import subprocess
import sys
from importlib.util import find_spec

import numpy as np

from segbf_edu.files.resampling import resample
from segbf_edu.limits import MAX_PESQ_SECONDS

_TIMEOUT_SECONDS = 300
_NO_UTTERANCE = -7
_PROGRAM = """
import sys, numpy, pesq
reference, estimate = numpy.frombuffer(sys.stdin.buffer.read()).reshape(2, -1)
print(pesq.pesq(int(sys.argv[1]), reference, estimate, sys.argv[2], pesq.PesqError.RETURN_VALUES))
"""


class NoScore(Exception):
    """A measure does not apply to these signals. The message says why."""


def pesq_score(estimate: np.ndarray, reference: np.ndarray, rate: int) -> float:
    """Wideband PESQ at 16 kHz, or narrowband PESQ at 8 kHz for signals sampled below 16 kHz."""
    if find_spec("pesq") is None:
        raise NoScore("it needs `pip install pesq`, which requires a C compiler")
    if reference.size < rate / 4:
        raise NoScore("it needs at least 0.25 s of audio")
    # The C code has room for 50 utterances, and writes past its arrays when there are more.
    if reference.size > MAX_PESQ_SECONDS * rate:
        raise NoScore(f"it is unreliable on more than {MAX_PESQ_SECONDS} s, so score an excerpt")
    if not estimate.any():
        raise NoScore("the estimate is silent")
    wideband = rate >= 16000
    pesq_rate = 16000 if wideband else 8000
    mode = "wb" if wideband else "nb"
    pair = resample([x / np.abs(x).max() for x in (reference, estimate)], rate, pesq_rate)
    try:
        child = subprocess.run(
            # -P: a student's own numpy.py or pesq.py in this folder is not imported.
            [sys.executable, "-P", "-c", _PROGRAM, str(pesq_rate), mode],
            input=pair.tobytes(),
            capture_output=True,
            timeout=_TIMEOUT_SECONDS,
            check=True,
        )
        value = float(child.stdout.split()[-1])
    except (subprocess.SubprocessError, OSError, ValueError, IndexError) as error:
        raise NoScore("its code crashed on these signals") from error
    if value == _NO_UTTERANCE:
        raise NoScore("it found no utterance in the reference")
    if not value > 0:
        raise NoScore("its code failed on these signals")
    return value
