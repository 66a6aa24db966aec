"""Beamforming on audio: the STFT, steering vectors, a beamformer in each bin, and scores.

Start with `enhance`, which takes samples and returns samples. `beamform` works on spectra.
"""

from typing import TYPE_CHECKING

from segbf_edu._lazy import exports

if TYPE_CHECKING:  # for editors and type checkers
    from segbf_edu.audio.enhancement import enhance as enhance
    from segbf_edu.audio.metrics import Scores as Scores
    from segbf_edu.audio.metrics import score as score
    from segbf_edu.audio.metrics import si_sdr as si_sdr
    from segbf_edu.audio.metrics import si_sdr_over_time as si_sdr_over_time
    from segbf_edu.audio.realtime import Enhancer as Enhancer
    from segbf_edu.audio.rtf import estimate_rtf as estimate_rtf
    from segbf_edu.audio.rtf import free_field_rtf as free_field_rtf
    from segbf_edu.audio.scaling import scale_by_level as scale_by_level
    from segbf_edu.audio.stft import Stft as Stft
    from segbf_edu.methods.method import METHODS as METHODS
    from segbf_edu.methods.method import Method as Method
    from segbf_edu.methods.running import beamform as beamform
else:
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
