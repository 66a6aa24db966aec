"""Make the four synthetic voices from sentences.toml. Needs the `flite` program.

Run it as `python data/speech/make_speech.py`; it rewrites the FLAC files beside it.
"""

import subprocess
import tempfile
import tomllib
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import butter, sosfiltfilt

from segbf_edu.scenes.speech import PAUSE, SPEECH_RATE, SPEECH_RMS

HERE = Path(__file__).resolve().parent
SECONDS = 60
LOWEST_HZ = 50


def say(voice: str, sentence: str) -> np.ndarray:
    """One sentence, without the silence that flite puts round it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sentence.wav"
        subprocess.run(["flite", "-voice", voice, "-t", sentence, "-o", path], check=True)
        samples, rate = soundfile.read(path)
    if rate != SPEECH_RATE:
        raise SystemExit(f"This flite has no {SPEECH_RATE} Hz voice named {voice}.")
    # Flite leaves an offset, which image sources, being all positive, would pile up.
    samples = sosfiltfilt(butter(2, LOWEST_HZ, "highpass", fs=rate, output="sos"), samples)
    loud = np.flatnonzero(np.abs(samples) > 0.01 * np.abs(samples).max())
    margin = rate // 50
    samples = samples[max(loud[0] - margin, 0) : loud[-1] + margin]
    from_edge = np.minimum(np.arange(len(samples)), np.arange(len(samples))[::-1])
    return samples * np.minimum(from_edge / (margin / 2), 1)


def monologue(voice: str, sentences: list[str]) -> np.ndarray:
    """As many whole sentences as fit, each followed by digital silence of at least `PAUSE`."""
    spoken = [say(voice, sentence) for sentence in sentences]
    total = SECONDS * SPEECH_RATE
    ends = np.cumsum([len(samples) + PAUSE * SPEECH_RATE for samples in spoken])
    if ends[-1] < total:
        raise SystemExit(f"{voice} has too little to say: add sentences.")
    spoken = spoken[: np.searchsorted(ends, total)]
    pause = (total - sum(map(len, spoken))) // len(spoken)
    joined = np.concatenate([np.pad(samples, (0, pause)) for samples in spoken])
    joined = np.pad(joined, (0, total - len(joined)))
    return joined * SPEECH_RMS / joined.std()


if __name__ == "__main__":
    for name, lines in tomllib.loads((HERE / "sentences.toml").read_text("utf-8")).items():
        with soundfile.SoundFile(HERE / f"{name}.flac", "w", SPEECH_RATE, 1, "PCM_16") as file:
            file.comment = f"Synthetic speech, made with the flite voice {name}"
            file.write(monologue(name, lines.splitlines()))
