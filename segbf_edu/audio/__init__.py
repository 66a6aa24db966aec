"""Beamforming on audio: the STFT, steering vectors, a beamformer in each bin, and scores.

Start with `enhance`, which takes samples and returns samples. `beamform` works on spectra.
"""

from segbf_edu._lazy import exports

__getattr__, __dir__, __all__ = exports(
    __name__,
    {
        "stft": "Stft",
        "rtf": "estimate_rtf free_field_rtf",
        "segbf_edu.methods.method": "METHODS Method",
        "segbf_edu.methods.running": "beamform",
        "scaling": "scale_by_level",
        "realtime": "Enhancer",
        "enhancement": "enhance",
        "metrics": "Scores score si_sdr si_sdr_over_time",
    },
)
