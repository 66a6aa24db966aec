"""The largest inputs that the toolkit accepts. Each is checked before memory is allocated."""

import math

MAX_CHANNELS = 256
MAX_RECORDING_SECONDS = 6 * 3600
MAX_UPLOAD_BYTES = 100 * 2**20
MAX_SCENE_SECONDS = 600
MAX_CORNERS = 64
MAX_T60 = 3.0
MAX_OFFLINE_FRAMES = 50_000
# The search window W of a method for audio, in frames. The work for each frame grows with it.
MAX_SEARCH_WINDOW = 4096
MAX_TABLE_FRAMES = 10_000
# What all trials together keep from one run for the next: scaled spectra, and tables of costs.
MAX_KEPT_BYTES = 100 * 10**6
MIN_ARRAY_METRES = 0.005
MAX_ARRAY_METRES = 50
MAX_SEEDS = 1000
MAX_GRID_RUNS = 1_000_000  # in one call of `experiments.sweep`
MAX_JOBS = 1024
MAX_SINE_SWEEP_SECONDS = 600
# The largest sample that can be written: audio files hold single precision, which ends at 3.4e38.
MAX_SAMPLE = 3.4e38
MIN_RATE = 4_000
MAX_RATE = 384_000
# Channels times samples of a recording that is held in memory whole: 4 GB as float64.
MAX_LOADED_SAMPLES = 2**29
MAX_PESQ_SECONDS = 75
MAX_OFFLINE_SECONDS = 300
# A scene uploaded to the room view, whose kernel may share a small server with a whole class.
MAX_VIEW_INTERFERERS = 5
MAX_VIEW_MICS = 32
MAX_VIEW_RATE = 48_000
MAX_VIEW_SECONDS = 60
MAX_VIEW_SAMPLES = 3_900_000  # microphones times samples: 30 s of 8 at 16 kHz
# An uploaded recording is played whole in the browser: 5 minutes, and 3 at 48 kHz.
MAX_UPLOAD_SECONDS = 300
MAX_UPLOAD_LENGTH = 180 * 48_000


def apart(limit: float, value: float, decimals: int = 0) -> tuple[str, str]:
    """Format a limit and a value above it, with enough decimals to show that they differ.

    >>> apart(300, 300.04)
    ('300', '300.04')
    >>> apart(69.9, 80)
    ('69', '80')
    """
    for places in range(decimals, 13):
        most = math.floor(limit * 10**places) / 10**places  # so that the figure shown is allowed
        if round(value, places) > limit:
            break
    return f"{most:.12g}", f"{round(value, places):.12g}"
