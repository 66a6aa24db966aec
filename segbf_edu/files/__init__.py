"""Reading and writing audio and tables. Samples are `(channels, n)`, with full scale at 1."""

from typing import TYPE_CHECKING

from segbf_edu._lazy import exports

if TYPE_CHECKING:  # for editors and type checkers
    from segbf_edu.files.atomic import atomic_path as atomic_path
    from segbf_edu.files.reading import Audio as Audio
    from segbf_edu.files.reading import read_audio as read_audio
    from segbf_edu.files.resampling import resample as resample
    from segbf_edu.files.tables import csv_text as csv_text
    from segbf_edu.files.tables import write_csv as write_csv
    from segbf_edu.files.writing import wav_bytes as wav_bytes
    from segbf_edu.files.writing import write_audio as write_audio
else:
    __getattr__, __dir__, __all__ = exports(
        __name__,
        {
            "atomic": "atomic_path",
            "reading": "Audio read_audio",
            "resampling": "resample",
            "tables": "csv_text write_csv",
            "writing": "wav_bytes write_audio",
        },
    )
