"""Reading and writing audio and tables. Samples are `(channels, n)`, with full scale at 1."""

from segbf_edu.files.atomic import atomic_path
from segbf_edu.files.reading import Audio, read_audio
from segbf_edu.files.resampling import resample
from segbf_edu.files.tables import csv_text, write_csv
from segbf_edu.files.writing import wav_bytes, write_audio

__all__ = [
    "Audio",
    "atomic_path",
    "csv_text",
    "read_audio",
    "resample",
    "wav_bytes",
    "write_audio",
    "write_csv",
]
