"""Simulated and measured test signals: narrowband snapshots, and rooms with moving talkers."""

from typing import TYPE_CHECKING

from segbf_edu._lazy import exports

if TYPE_CHECKING:  # for editors and type checkers
    from segbf_edu.scenes.arrays_and_sources import MicArray as MicArray
    from segbf_edu.scenes.arrays_and_sources import Source as Source
    from segbf_edu.scenes.corpora import load_talkers as load_talkers
    from segbf_edu.scenes.measured import Responses as Responses
    from segbf_edu.scenes.measured import load_responses as load_responses
    from segbf_edu.scenes.measured import render_measured as render_measured
    from segbf_edu.scenes.microphones import circular_array as circular_array
    from segbf_edu.scenes.microphones import line_array as line_array
    from segbf_edu.scenes.microphones import steering_vector as steering_vector
    from segbf_edu.scenes.narrowband import NARROWBAND_SCENES as NARROWBAND_SCENES
    from segbf_edu.scenes.narrowband import NarrowbandScene as NarrowbandScene
    from segbf_edu.scenes.narrowband import custom_narrowband_scene as custom_narrowband_scene
    from segbf_edu.scenes.narrowband import narrowband_scene as narrowband_scene
    from segbf_edu.scenes.recording import Recording as Recording
    from segbf_edu.scenes.rendering import impulse_responses as impulse_responses
    from segbf_edu.scenes.rendering import render as render
    from segbf_edu.scenes.reverberation import measure_t60 as measure_t60
    from segbf_edu.scenes.scene import Scene as Scene
    from segbf_edu.scenes.scene_files import load_scene as load_scene
    from segbf_edu.scenes.scene_files import parse_scene as parse_scene
    from segbf_edu.scenes.scene_files import presets as presets
    from segbf_edu.scenes.scene_writing import scene_text as scene_text
    from segbf_edu.scenes.sine_sweeps import deconvolve as deconvolve
    from segbf_edu.scenes.sine_sweeps import exponential_sweep as exponential_sweep
    from segbf_edu.scenes.speech import VOICES as VOICES
else:
    __getattr__, __dir__, __all__ = exports(
        __name__,
        {
            "microphones": "circular_array line_array steering_vector",
            "narrowband": (
                "NARROWBAND_SCENES NarrowbandScene custom_narrowband_scene narrowband_scene"
            ),
            "arrays_and_sources": "MicArray Source",
            "scene": "Scene",
            "recording": "Recording",
            "speech": "VOICES",
            "scene_files": "load_scene parse_scene presets",
            "scene_writing": "scene_text",
            "rendering": "impulse_responses render",
            "corpora": "load_talkers",
            "measured": "Responses load_responses render_measured",
            "reverberation": "measure_t60",
            "sine_sweeps": "deconvolve exponential_sweep",
        },
    )
