"""Makes the README's three sound clips: `python -m docs.clips`.

They are the dashboard's first scene, and share one gain, so a quieter clip sounds quieter.
"""

import io
from pathlib import Path

import numpy as np
import soundfile

from segbf_edu.experiments import Trial
from segbf_edu.scenes import load_scene, render
from segbf_edu.widgets.player import wav_files

FOLDER = Path(__file__).parent


def clips(trial: Trial) -> dict[str, np.ndarray]:
    """The samples of each clip, by the name of its file."""
    signals = {
        "microphone.mp3": trial.microphone,
        "online.mp3": trial.run("shared").samples,
        "offline.mp3": trial.run("shared", offline=True).samples,
    }
    files = wav_files(signals, trial.rate)
    return {name: soundfile.read(io.BytesIO(wav))[0] for name, wav in files.items()}


def first_scene() -> Trial:
    return Trial(render(load_scene("changing-seats")))


def main() -> None:
    trial = first_scene()
    for name, samples in clips(trial).items():
        soundfile.write(FOLDER / name, samples, trial.rate, compression_level=0.2)
        print("wrote", FOLDER / name)


if __name__ == "__main__":
    main()
