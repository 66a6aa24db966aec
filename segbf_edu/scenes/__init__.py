"""Scenes to beamform in: narrowband snapshots, and rooms with talkers who move."""

from segbf_edu._lazy import exports

__getattr__, __dir__, __all__ = exports(
    __name__,
    {
        "circular_array": "arrays",
        "line_array": "arrays",
        "steering_vector": "arrays",
        "NARROWBAND_SCENES": "narrowband",
        "NarrowbandScene": "narrowband",
        "custom_narrowband_scene": "narrowband",
        "narrowband_scene": "narrowband",
        "MicArray": "parts",
        "Source": "parts",
        "Scene": "scene",
        "Recording": "recording",
        "VOICES": "speech",
        "load_scene": "scene_files",
        "parse_scene": "scene_files",
        "presets": "scene_files",
        "scene_text": "scene_writing",
        "render": "rendering",
        "impulse_responses": "rendering",
        "load_talkers": "corpora",
        "Responses": "measured",
        "load_responses": "measured",
        "render_measured": "measured",
        "deconvolve": "sweeps",
        "exponential_sweep": "sweeps",
    },
)
