import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from urllib.parse import unquote

import yaml
from packaging.requirements import Requirement

from segbf_edu.commands.serving import MAX_MESSAGE_BYTES
from segbf_edu.files.bundled import asset, data_dir, notebooks_dir

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def text(name):
    return (ROOT / name).read_text("utf-8")


def test_binder_has_a_real_copy_of_the_environment():
    assert not (ROOT / "binder" / "environment.yml").is_symlink()
    assert text("binder/environment.yml") == text("environment.yml")


def test_the_environment_pins_python_and_agrees_with_the_project():
    python, pip, *packages = yaml.safe_load(text("environment.yml"))["dependencies"]
    assert re.fullmatch(r"python=3\.\d+", python) and pip == "pip"
    assert any(package.startswith("voila") for package in packages)
    # For Colab, pip accepts older versions of these than Binder should get.
    newer = {"ipykernel>=7.1", "ipywidgets>=8.1"}
    assert {each.replace("-base", "") for each in packages} - set(PROJECT["dependencies"]) == newer


def test_every_range_admits_the_version_that_colab_has():
    pins = dict(re.findall(r"^([\w-]+)==(.+)", text(".ci/colab.txt"), re.MULTILINE))
    assert pins.keys() >= {"ipykernel", "ipython", "ipywidgets", "jupyter-client"}
    for each in map(Requirement, PROJECT["dependencies"]):
        assert each.name not in pins or pins[each.name] in each.specifier, each


def test_no_route_allows_the_kernel_that_cannot_send_from_a_thread():
    for packages in (
        PROJECT["dependencies"],
        yaml.safe_load(text("environment.yml"))["dependencies"],
    ):
        (kernel,) = (Requirement(each) for each in packages if each.startswith("ipykernel"))
        assert not list(kernel.specifier.filter(["7.0.0", "7.0.1"]))


def test_every_dependency_has_a_lower_bound_for_the_oldest_check_to_try():
    for each in map(Requirement, PROJECT["dependencies"]):
        assert ">=" in {bound.operator for bound in each.specifier}, each


def test_the_app_starts_with_a_true_copy_of_the_script_that_ends_its_kernel():
    first = json.loads(text("notebooks/dashboards/app.ipynb"))["cells"][0]
    assert asset("leaving.js") in "".join(first["source"])


def test_repo2docker_picks_up_the_binder_folder(tmp_path):
    shutil.copytree(ROOT / "binder", tmp_path / "repo" / "binder")
    for name in ("environment.yml", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path / "repo")
    user = ["--user-name", "student", "--user-id", "1000"]
    command = [sys.executable, "-m", "repo2docker", "--no-build", *user, tmp_path / "repo"]
    dockerfile = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert re.search(r"env update .*binder/environment\.yml", dockerfile)
    assert "./binder/postBuild" in dockerfile
    assert re.search(r"R2D_ENTRYPOINT.*binder/start", dockerfile)


def test_the_launch_links_open_notebooks_that_exist():
    pages = unquote(text("docs/deployment.md") + text("README.md"))
    paths = re.findall(r"mybinder\.org\S*urlpath=(?:lab/tree|voila/render)/([^`)]+)", pages)
    assert len(paths) == 4 and all((ROOT / path).is_file() for path in paths)


def test_scripts_are_executable():
    for name in ("binder/postBuild", "binder/start", ".ci/run"):
        assert os.access(ROOT / name, os.X_OK), name


def test_binder_accepts_the_uploads_that_the_commands_do():
    settings = json.loads(text("jupyter_config.json"))["ServerApp"]["tornado_settings"]
    assert settings["websocket_max_message_size"] == MAX_MESSAGE_BYTES


def test_the_lock_pins_every_dependency_within_its_range():
    lines = [line for line in text("requirements.lock").splitlines() if not line.startswith("#")]
    pins = dict(re.fullmatch(r"([\w-]+)==([\w.]+)(?: ; .*)?", line).groups() for line in lines)
    for group in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()):
        for requirement in map(Requirement, group):
            assert pins[requirement.name] in requirement.specifier, requirement


def test_pesq_is_optional():
    assert "pesq" not in {Requirement(each).name for each in PROJECT["dependencies"]}


def test_a_checkout_uses_its_own_data_and_notebooks():
    assert (data_dir(), notebooks_dir()) == (ROOT / "data", ROOT / "notebooks")


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load(text("CITATION.cff"))
    assert (citation["version"], citation["license"]) == (PROJECT["version"], PROJECT["license"])
