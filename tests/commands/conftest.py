from types import SimpleNamespace

import pytest

from segbf_edu.cli import main


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run `segbf-edu` in an empty folder. Text is split at spaces; lists are taken as they are."""
    monkeypatch.chdir(tmp_path)

    def run(*parts):
        argv = [
            word for part in parts for word in (part.split() if isinstance(part, str) else part)
        ]
        try:
            status = main(argv)
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run
