"""scripts/install.py, with stand-ins for the commands that would install."""

import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

LISTING = """\
:env:.index-url='https://user:secret@mirror.invalid/simple'
global.index-url='https://overridden.invalid/simple'
global.find-links='\\n/wheels\\n/more'
download.no-index='true'
install.cert='/etc/school.pem'
"""


@pytest.fixture
def install(monkeypatch):
    """Runs the script while the named steps fail. Gives its status and each step's call."""
    path = Path(__file__).parents[2] / "scripts" / "install.py"
    spec = importlib.util.spec_from_file_location("install", path)
    script = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(script)
    monkeypatch.setattr(sys, "argv", ["install.py", "--constraint", "lock", ".[dev]"])

    def run_script(*failing):
        calls = {}

        def run(command, **options):
            if "config" in command:
                return subprocess.CompletedProcess(command, 0, LISTING)
            step = "get uv" if command[-1] == "uv" else command[2]
            calls[step] = " ".join(command), options.get("env")
            return subprocess.CompletedProcess(command, int(step in failing))

        monkeypatch.setattr(script.subprocess, "run", run)
        return script.main(), calls

    return run_script


@pytest.mark.parametrize(
    ("failing", "steps", "status"),
    [
        ([], ["get uv", "uv"], 0),
        (["get uv"], ["get uv", "pip"], 0),
        (["uv"], ["get uv", "uv", "pip"], 0),
        (["uv", "pip"], ["get uv", "uv", "pip"], 1),
    ],
)
def test_pip_installs_the_same_if_uv_cannot(install, failing, steps, status):
    result, calls = install(*failing)
    assert result == status
    assert list(calls) == steps
    assert calls[steps[-1]][0].endswith("--constraint lock --editable .[dev]")


def test_uv_looks_where_pip_would_and_no_command_shows_the_password(install):
    command, environment = install()[1]["uv"]
    assert environment["UV_DEFAULT_INDEX"] == "https://user:secret@mirror.invalid/simple"
    assert environment["SSL_CERT_FILE"] == "/etc/school.pem"
    assert "--find-links /wheels --find-links /more" in command
    assert "secret" not in command
    assert "--no-index" not in command


@pytest.mark.parametrize("unwritten", [False, True])
def test_bytecode_is_made_at_once_only_if_python_will_not_keep_it(install, monkeypatch, unwritten):
    monkeypatch.setattr(sys, "dont_write_bytecode", unwritten)
    calls = install("uv")[1]
    assert ("--compile-bytecode" in calls["uv"][0]) == unwritten
    assert ("--no-compile" in calls["pip"][0]) != unwritten
