"""Running a Python file that the user named, limiting its memory, and saying where it fails."""

import os
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from segbf_edu.errors import InputError
from segbf_edu.files.paths import matching, one_path, user_path
from segbf_edu.files.text import readable

# The memory for a student's notebook in `mark`, or method in `compare`: twice what Binder gives.
MAX_STUDENT_BYTES = 4 * 2**30


def limit_memory() -> None:
    """On Linux, make this process raise MemoryError once it has grown by `MAX_STUDENT_BYTES`."""
    if sys.platform == "linux":
        import resource

        data_pages = int(Path("/proc/self/statm").read_text().split()[5])
        used = data_pages * resource.getpagesize()
        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY:
            # Libraries reserve memory for each core, which they may never touch.
            room = MAX_STUDENT_BYTES + 2**27 * (os.cpu_count() or 1)
            resource.setrlimit(resource.RLIMIT_DATA, (used + room, hard))


def block_import(name: str) -> None:
    """Make this process behave as if a package were not installed."""
    modules: dict[str, Any] = sys.modules  # None is allowed there, though not by its type
    modules[name] = None


def contents(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def definitions(path: Path, source: bytes) -> dict[str, object]:
    """What the file defines. It may import the files beside it."""
    module = ModuleType(f"code in {path}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # a dataclass looks its module up
    sys.path.insert(0, str(path.parent))
    try:
        exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {frame.lineno}" for frame in frames if frame.filename == str(path)]
        where = lines[-1] if lines else ""  # a syntax error gives its own line
        raise InputError(f"{path}{where}: {type(error).__name__}: {error}") from None
    finally:
        sys.path.remove(str(path.parent))
    return vars(module)


def names_code(text: str) -> bool:
    """Whether the text is meant as FILE.py:FUNCTION, and not as the name of a method."""
    return ":" in text or text.lower().endswith(".py")


def _parts(text: str) -> tuple[str, str]:
    file, _, name = text.rpartition(":")
    name = readable(name)
    if not file or not name.isidentifier():
        raise InputError(f"{text} names no function: write it like mine.py:canceller.")
    return file, name


def functions_named(text: str) -> list[str]:
    """FILE.py:FUNCTION for each file that FILE matches. None of them is run."""
    file, name = _parts(text)
    paths = matching(file)
    if not paths:
        raise InputError(f"There is no file {file}.")
    if len(paths) == 1 and paths[0] == user_path(file):
        return [text]  # as the user spelt it
    return [f"{path}:{name}" for path in paths]


def file_of(text: str) -> Path:
    """The file that FILE.py:FUNCTION names."""
    file, _ = _parts(text)
    return one_path(file)


def load_function(text: str) -> Callable[..., object]:
    """The function that FILE.py:FUNCTION names. This runs the file."""
    file, name = _parts(text)
    path = file_of(text).absolute()
    found = definitions(path, contents(path))
    function = found.get(name)
    if not callable(function):
        module = found["__name__"]
        own = [key for key, value in found.items() if getattr(value, "__module__", "") == module]
        raise InputError(f"{file} has no function {name}. It defines: {', '.join(own) or 'none'}.")
    return function
