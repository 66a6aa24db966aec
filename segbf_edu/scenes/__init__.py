"""Simulated and measured test signals: narrowband snapshots, and rooms with moving talkers."""

from segbf_edu._lazy import exports

__getattr__, __dir__, __all__ = exports(
    __name__,
    {
        "microphones": "circular_array line_array steering_vector",
        "narrowband": "NARROWBAND_SCENES NarrowbandScene custom_narrowband_scene narrowband_scene",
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
