from dataclasses import replace

import pytest

from segbf_edu.audio import si_sdr
from segbf_edu.files import read_audio, write_audio
from segbf_edu.scenes import load_scene, load_talkers, render


@pytest.mark.parametrize(("mics", "first_talker"), [(6, 0), (8, 1)])
@pytest.mark.quick
def test_the_papers_method_gains_4_5_db_against_two_walking_talkers(
    cli, shared, mics, first_talker
):
    scene = load_scene("classroom")
    scene = replace(scene, duration=20, arrays=(replace(scene.arrays[0], mics=mics),))
    assert [source.still for source in scene.sources] == [True, False, False]
    speech = load_talkers(shared / "data" / "speech_vctk", 3, 25, first=first_talker)
    room = render(scene, speech=speech)
    for name in ("mixture", "target_take", "noise_take"):
        write_audio(f"{name}.wav", getattr(room, name), room.rate)

    takes = "--target target_take.wav --noise noise_take.wav"
    assert cli("enhance mixture.wav -o out.wav --method paper", takes).status == 0

    output = read_audio("out.wav").samples[0]
    assert si_sdr(output, room.reference) - si_sdr(room.mixture[0], room.reference) >= 4.5
