"""A cache of compiled code never stops a program, and never changes its result."""

import errno
import importlib.util
import re
import sys
from pathlib import Path

import pytest
from numba.core import caching

import segbf_edu

SOURCE = """
from numba import njit
from segbf_edu.files.code_cache import cached

@cached
@njit
def scaled(x):
    return {factor} * x
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Import the function anew, as a new process would."""
    monkeypatch.setattr("numba.config.CACHE_DIR", "")

    def start(factor=2):
        path, source = tmp_path / "kernels.py", SOURCE.format(factor=factor)
        if not path.exists() or path.read_text() != source:
            path.write_text(source)
        spec = importlib.util.spec_from_file_location("kernels", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "kernels", module)
        exec(compile(source, path, "exec"), vars(module))
        return module.scaled

    return start


def comes_from_disk(function):
    assert function(1.5) == 3
    return bool(function.stats.cache_hits)


def fail(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


def zeros_in_the_machine_code(content):
    at = content.find(b"\x7fELF") + 4 if b"\x7fELF" in content else len(content) // 2
    return content[:at] + bytes(len(content[at : at + 300])) + content[at + 300 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda c: b"", lambda c: c[: len(c) // 2], lambda c: bytes(len(c)), zeros_in_the_machine_code],
    ids=["empty", "half", "zeros", "hole"],
)
def test_a_damaged_file_is_replaced(start, tmp_path, suffix, damage):
    assert not comes_from_disk(start())
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert not comes_from_disk(start())
    assert comes_from_disk(start())


@pytest.mark.parametrize(
    "step", ["_CacheLocator.ensure_cache_path", "IndexDataCacheFile._open_for_write"]
)
def test_a_read_only_or_full_disk_costs_only_time(start, monkeypatch, step):
    monkeypatch.setattr(f"numba.core.caching.{step}", fail)
    assert not comes_from_disk(start()) and not comes_from_disk(start())


def test_a_disk_that_fills_after_the_index_is_written_serves_no_old_code(start, monkeypatch):
    assert start(factor=10)(1.5) == 15
    monkeypatch.setattr(caching.IndexDataCacheFile, "_save_data", fail)
    assert not comes_from_disk(start()) and not comes_from_disk(start())


def test_no_module_uses_numbas_own_cache():
    sources = Path(segbf_edu.__file__).parent.rglob("*.py")
    assert not [path for path in sources if re.search(r"[( ]cache=True", path.read_text("utf-8"))]
