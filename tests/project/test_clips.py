import numpy as np
import pytest
import soundfile

from docs.clips.__main__ import FOLDER, clips, first_scene


@pytest.mark.slow
def test_the_readme_links_to_clips_of_what_the_toolkit_puts_out_today():
    readme = (FOLDER.parents[1] / "README.md").read_text(encoding="utf-8")
    trial = first_scene()
    for name, samples in clips(trial).items():
        assert f"](docs/clips/{name}" in readme
        stored, rate = soundfile.read(FOLDER / name)
        assert (rate, stored.shape) == (trial.rate, samples.shape)
        coding_error = np.sum((stored - samples) ** 2) / np.sum(samples**2)
        # MP3 alone gives up to 0.02. The online and the offline output differ by 0.9.
        assert coding_error < 0.05, "run: python -m docs.clips"
