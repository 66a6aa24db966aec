"""Import paths of earlier releases, and where each leads now. Users' notebooks rely on them."""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

# An old module, or "module:name" for one name, and the module that holds it now.
MOVED = {
    "audio.bridging": "audio.microphone_checks.dropout_concealment",
    "audio.channels": "audio.microphone_checks.unusable_channels",
    "audio.echoes": "audio.online_rtf",
    "audio.fingerprint": "audio.microphone_checks.steering_mismatch",
    "audio.gains": "audio.microphone_checks.gain_tracking",
    "audio.hiss": "audio.microphone_checks.hiss",
    "audio.offsets": "audio.dc_removal",
    "audio.phases": "audio.phase_match",
    "audio.postfiltered": "methods.window",
    "audio.response": "audio.spatial_response",
    "audio.subarrays": "audio.blend_stream",
    "audio.takes": "audio.calibration",
    "audio.voting": "methods.shared",
    "audio.watch": "audio.microphone_checks.monitor",
    "beamformers.recall": "beamformers.lazy_weights",
    "course.examiner": "course.marker.kernel_hooks",
    "course.export": "course.exporter.export",
    "course.feedback": "course.marker.feedback",
    "course.hand_ins": "course.marker.hand_ins",
    "course.marking": "course.marker.marking",
    "course.prose": "course.exporter.markdown",
    "course.sheet": "course.marker.marks_table",
    "course.sitting": "course.marker.notebook_runner",
    "course.stepping": "course.exporter.slide_show",
    "course.stills": "course.exporter.static_outputs",
    "course.students": "course.marker.students",
    "course.syllabus": "course.marker.lesson_detection",
    "course.touring": "course.exporter.widget_sweep",
    "course.unpacking": "course.marker.unpacking",
    "dashboards.room.budget": "dashboards.room.upload_limits",
    "dashboards.room.curve": "dashboards.room.penalty_curve",
    "dashboards.room.edits": "scenes.edits",
    "dashboards.segments.keys": "dashboards.segments.legends",
    "engine.factor": "engine.triangular_factor",
    "engine.fixed": "engine.fixed_memory",
    "engine.follower": "engine.restarted_rls",
    "engine.groups": "engine.bin_groups",
    "engine.lanes": "engine.simd_lanes",
    "exercises.handing_over": "exercises.solution_fallback",
    "exercises.running": "exercises.guarded_call",
    "exercises.trials": "exercises.cases",
    "exercises.vetting": "exercises.validation",
    "experiments.bands": "experiments.bin_sample",
    "experiments.contenders": "experiments.table_rows",
    "experiments.detection": "experiments.narrowband_scores",
    "experiments.hindsight": "experiments.oracle_tuning",
    "experiments.mishaps": "experiments.robustness",
    "experiments.residual": "experiments.narrowband_scores",
    "experiments.seating": "experiments.random_rooms",
    "experiments.stand_in": "experiments.simulated_responses",
    "files.cells": "files.csv_parsing",
    "files.columns": "files.geometry",
    "files.labels": "files.tables",
    "files.lengths": "files.header_repair",
    "files.sources": "files.file_lists",
    "scenes.audible": "scenes.narrowband_audio",
    "scenes.images": "scenes.image_sources",
    "scenes.machines": "scenes.noise",
    "scenes.mdma": "scenes.mdma_dataset",
    "scenes.mishaps": "scenes.sensor_faults",
    "scenes.parts": "scenes.arrays_and_sources",
    "scenes.tail": "scenes.late_reverberation",
    "scenes.values": "scenes.setting_values",
    "widgets.canvas": "plots.canvas",
    "widgets.scripts": "files.bundled",
    "audio.methods": "methods.method",
    "audio.on_spectra": "methods.running",
    "widgets:dashboard": "dashboards",
    "widgets:recording_view": "dashboards",
    "widgets:room_view": "dashboards",
    "widgets:segments_view": "dashboards",
    "widgets.lessons.common": "widgets.player",
    "plots.lessons.lesson03:plot_bearings": "plots",
    **{f"plots.lessons.lesson{k:02}": f"lessons.lesson{k:02}.figures" for k in range(1, 12)},
    **{f"widgets.lessons.lesson{k:02}": f"lessons.lesson{k:02}.views" for k in range(1, 12)},
    **{
        f"experiments.lessons.lesson{k:02}": f"lessons.lesson{k:02}.experiments"
        for k in range(7, 12)
    },
}
# A class in one of those old modules, and its name in the new one.
_RENAMED = {
    "segbf_edu.audio.watch": {"Watch": "ChannelMonitor"},
    "segbf_edu.course.sitting": {"Sitting": "NotebookRunner"},
    "segbf_edu.engine.follower": {"Follower": "RestartedRls"},
}
_HOMES = {f"segbf_edu.{old}": f"segbf_edu.{new}" for old, new in MOVED.items()}
_FOLDERS = {old.rpartition(".")[0] for old in _HOMES if ":" not in old}


def moved_from(module: str) -> dict[str, str]:
    """The names that have left a module, each with its new home."""
    return {old.split(":")[1]: new for old, new in _HOMES.items() if old.startswith(f"{module}:")}


class _Forwarder(Loader):
    """Asked last by `import`. Makes a module for an old path, with the new one's contents."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name not in _HOMES and name not in _FOLDERS:
            return None
        return ModuleSpec(name, self, is_package=name in _FOLDERS)

    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__
        if path not in _HOMES:
            return
        contents = vars(module)
        for name, value in vars(import_module(_HOMES[path])).items():
            if not name.startswith("_"):
                contents[name] = value
        for name, home in moved_from(path).items():
            contents[name] = getattr(import_module(home), name)
        for old_name, new_name in _RENAMED.get(path, {}).items():
            contents[old_name] = contents[new_name]


sys.meta_path.append(_Forwarder())
