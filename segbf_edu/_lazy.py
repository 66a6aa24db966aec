"""Package exports that are imported on first use, so that importing a package stays fast.

If such an import fails, it fails long after `import segbf_edu`. The usual cause is a file beside
the notebook that has the name of a library. So this module also finds and names those files.
"""

import os
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec
from types import ModuleType

from segbf_edu._moved import moved_from
from segbf_edu.errors import warn

_LIBRARIES = (
    "IPython PIL anywidget cffi ipywidgets joblib llvmlite matplotlib numba numpy pandas pesq "
    "pygments pyroomacoustics pystoi scipy shapely soundfile tqdm"
)


def exports(
    package: str, modules: Mapping[str, str]
) -> tuple[Callable[[str], object], Callable[[], list[str]], list[str]]:
    """Give a package its `__getattr__`, `__dir__` and `__all__`.

    `modules` maps each submodule, or a module's full path, to its public names. No submodule may
    share a public name: importing it would replace the export.
    """
    homes: dict[str, str] = {}
    for module, names in modules.items():
        path = module if module.startswith("segbf_edu.") else f"{package}.{module}"
        homes |= dict.fromkeys(names.split(), path)
    homes |= moved_from(package)

    def get(name: str) -> object:
        if name not in homes:
            return submodule(package, name)
        try:
            return getattr(import_module(homes[name]), name)
        except Exception as error:
            ran = [frame.f_globals for frame, _ in traceback.walk_tb(error.__traceback__)]
            imported = {*sys.modules, *(str(module.get("__name__")) for module in ran)}
            advice = " ".join(_hidden_libraries(imported))
            # Python would drop an AttributeError, and say only that it "cannot import name".
            if advice or isinstance(error, AttributeError):
                cause = f"{type(error).__name__}: {error}"
                raise ImportError(f"{name} cannot be imported ({cause}). {advice}") from error
            raise

    return get, lambda: sorted(homes), sorted(homes)


def submodule(package: str, name: str) -> ModuleType:
    """Import a module when it is first used as an attribute of its package, as in `sb.audio`."""
    is_public = name.isidentifier() and not name.startswith("_")
    spec = find_spec(f"{package}.{name}") if is_public else None
    if spec is None or spec.origin is None:  # a folder of data has no origin
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(spec.name)


def _hidden_libraries(names: Iterable[str]) -> list[str]:
    """Return a warning sentence for each of these libraries that a user's own file hides."""
    sentences = []
    try:
        ours = {os.getcwd(), os.path.dirname(os.path.abspath(sys.argv[0]))}
        own = [folder for folder in sys.path if os.path.abspath(folder) in ours]
    except (OSError, IndexError):  # the folder has been deleted, or Python is embedded
        return []
    others = [folder for folder in sys.path if folder not in own]
    for name in sorted(name for name in names if "." not in name and name != "segbf_edu"):
        mine = _file_of(name, own)
        if not mine or _file_of(name, sys.path) != mine:
            continue
        if name != "__main__" and _file_of(name, others):
            sentences.append(
                f"{mine.removesuffix(os.sep + '__init__.py')} is imported in place of the library "
                f"{name}: rename it, and then restart the kernel."
            )
    return sentences


def _file_of(module: str, folders: list[str]) -> str | None:
    found = PathFinder.find_spec(module, folders)
    return found.origin if found else None


# `import segbf_edu` runs this before it imports any library.
for _sentence in _hidden_libraries(_LIBRARIES.split()):
    warn(_sentence, stacklevel=1)
