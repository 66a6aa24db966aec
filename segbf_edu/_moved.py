"""Import paths of earlier releases, and where each leads now. Users' notebooks rely on them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# An old module, or "module:name" for one name, and the module that holds it now.
MOVED = {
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
_HOMES = {f"segbf_edu.{old}": f"segbf_edu.{new}" for old, new in MOVED.items()}
_FOLDERS = {old.rpartition(".")[0] for old in _HOMES if ":" not in old}


def moved_from(module: str) -> dict[str, str]:
    """The names that have left a module, each with its new home."""
    return {old.split(":")[1]: new for old, new in _HOMES.items() if old.startswith(f"{module}:")}


class _Forwarder:
    """Asked last by `import`. Makes a module for an old path, with the new one's contents."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name not in _HOMES and name not in _FOLDERS:
            return None
        return ModuleSpec(name, self, is_package=name in _FOLDERS)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in _HOMES:
            new, left = import_module(_HOMES[module.__name__]), moved_from(module.__name__)
            found: dict[str, Any] = {k: v for k, v in vars(new).items() if not k.startswith("_")}
            found |= {name: getattr(import_module(home), name) for name, home in left.items()}
            vars(module).update(found)


sys.meta_path.append(_Forwarder())
