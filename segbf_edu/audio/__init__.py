"""The broadband pipeline: STFT, steering vectors, a beamformer in each bin, and scores."""

from segbf_edu._lazy import exports

__getattr__, __dir__, __all__ = exports(
    __name__,
    {
        "Stft": "stft",
        "estimate_rtf": "rtf",
        "free_field_rtf": "rtf",
        "METHODS": "methods",
        "Method": "methods",
        "beamform": "beamforming",
        "Enhancer": "enhancer",
        "enhance": "enhancement",
        "Scores": "metrics",
        "score": "metrics",
        "si_sdr": "metrics",
        "si_sdr_over_time": "metrics",
    },
)
