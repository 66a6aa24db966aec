"""The largest inputs that the toolkit accepts. Each is checked before memory is allocated."""

MAX_CHANNELS = 256
MAX_RECORDING_SECONDS = 6 * 3600
MAX_UPLOAD_BYTES = 100 * 2**20
MAX_SCENE_SECONDS = 600
MAX_CORNERS = 64
MAX_T60 = 3.0
MAX_OFFLINE_FRAMES = 50_000
MAX_TABLE_FRAMES = 10_000
MIN_RATE = 4_000
MAX_RATE = 384_000
# Channels times samples of a recording that is held in memory whole: 4 GB as float64.
MAX_LOADED_SAMPLES = 2**29
MAX_PESQ_SECONDS = 75
MAX_OFFLINE_SECONDS = 300
