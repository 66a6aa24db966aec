import ipaddress
import json
import os
import re
import socket
import sys
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest

from segbf_edu.commands import lab
from tests.servers import running, stop

LOCAL = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@pytest.fixture
def course(tmp_path_factory, monkeypatch):
    """A read-only install's notebooks."""
    folder = tmp_path_factory.mktemp("notebooks")
    names = (
        "01.ipynb 02.ipynb dashboards/app.ipynb solutions/01.ipynb source/01.md .hidden/01.ipynb"
    )
    for name in names.split():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(json.dumps({"cells": [], "metadata": {"name": name}}))
        (folder / name).chmod(0o444)
    monkeypatch.setattr(lab, "notebooks_dir", lambda: folder)


def contents(folder):
    files = [path for path in Path(folder).rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_lab_copies_editable_lessons_without_solutions(cli, course):
    assert "3 copied" in cli("lab --copy-only").out
    assert sorted(contents("segbf-lessons")) == ["01.ipynb", "02.ipynb", "dashboards/app.ipynb"]
    assert Path("segbf-lessons/01.ipynb").stat().st_mode & 0o200


def test_lab_restores_what_is_missing_and_never_overwrites(cli, course):
    cli("lab work --copy-only")
    Path("work/01.ipynb").write_text("my answers")
    Path("work/02.ipynb").unlink()
    assert "2 copied, 2 left" in cli("lab work --copy-only --solutions").out
    copies = contents("work")
    assert copies.pop("01.ipynb") == "my answers"
    assert sorted(copies) == ["02.ipynb", "dashboards/app.ipynb", "solutions/01.ipynb"]
    assert all(json.loads(text)["metadata"]["name"] == name for name, text in copies.items())


@pytest.mark.parametrize("command", ["lab", "dashboard"])
def test_widgets_that_the_browser_cannot_show_are_named(cli, course, monkeypatch, command):
    colab = {"ipywidgets": "7.7.1", "jupyterlab-widgets": "3.0.17"}
    monkeypatch.setattr("segbf_edu.commands.serving.version", colab.get)
    assert "pip install --upgrade ipywidgets" in cli(f"{command} --no-browser").err
    assert "Lessons in" in cli("lab --copy-only").out


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("missing.ipynb", "There is no notebook"),
        ("mine.py", "is not a notebook"),
        (".", "is not a notebook"),
        ("damaged.ipynb", "cannot be read as a notebook"),
    ],
)
def test_dashboard_needs_a_notebook(cli, name, words):
    Path("mine.py").touch()
    Path("damaged.ipynb").write_text("[1, 2]")
    assert words in cli(f"dashboard {name}").err


def test_lab_needs_a_folder(cli, course):
    Path("work").touch()
    assert "is a file" in cli("lab work").err


@pytest.mark.parametrize("command", ["dashboard", "lab"])
def test_a_port_that_cannot_be_used_is_named(cli, command):
    with socket.create_server(("localhost", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in cli(f"{command} --port {port}").err
    assert "no port 70000" in cli(f"{command} --port 70000").err


@contextmanager
def serving(folder, command):
    """Start a server and give the address that it prints. It must listen on loopback alone."""
    with running([sys.executable, "-m", "segbf_edu", command], os.environ, folder) as server:
        hosts = [c.laddr.ip for c in server.process.net_connections() if c.status == "LISTEN"]
        assert hosts and all(ipaddress.ip_address(host).is_loopback for host in hosts)
        yield server.address
        assert stop(server.process, 60)


def test_the_dashboard_page_links_to_nothing_on_the_internet(tmp_path):
    with serving(tmp_path, "dashboard") as address:
        page = LOCAL.open(address).read().decode()
    assert "application/vnd.jupyter.widget-view+json" in page
    assert not re.findall(r"<(?:link|script)[^>]*(?:href|src)=.https?://.*", page)


def test_lab_serves_the_lessons_to_the_holder_of_its_token(tmp_path):
    with serving(tmp_path, "lab") as address:
        listing = re.sub(r"/lab\b[^?]*", "/api/contents", address)
        names = {entry["name"] for entry in json.load(LOCAL.open(listing))["content"]}
        with pytest.raises(urllib.error.HTTPError, match="403"):
            LOCAL.open(listing.partition("?")[0])
    assert names >= {path.name for path in lab.notebooks_dir().glob("*.ipynb")} | {"dashboards"}
