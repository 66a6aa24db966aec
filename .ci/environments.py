"""Environments that users get and the lock does not describe: Binder, conda, Colab, the oldest."""

import importlib.metadata
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

PYPI_NAMES = {
    "brotli-python": "brotli",
    "jupyterhub-base": "jupyterhub",
    "matplotlib-base": "matplotlib",
    "nbconvert-core": "nbconvert",
    "python-fastjsonschema": "fastjsonschema",
}


def uv(*arguments: str | Path) -> str:
    command = [sys.executable, "-m", "uv", "--quiet", *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def pip_install(repository: Path, env: Path) -> None:
    """With pip itself, because what it keeps and replaces is what users get."""
    pip = [env / "bin" / "python", "-m", "pip", "install", "--quiet", "--no-compile"]
    subprocess.run([*pip, "--disable-pip-version-check", repository], check=True)


def installed(env: Path) -> dict[str, Version]:
    packages = json.loads(uv("pip", "list", "--python", env, "--format", "json"))
    return {canonicalize_name(each["name"]): Version(each["version"]) for each in packages}


def on_pypi(requirement: str) -> str:
    return re.sub(r"^[\w-]+", lambda name: PYPI_NAMES.get(name[0], name[0]), requirement)


def base_pins(python: str) -> list[str]:
    """The Python packages that the installed repo2docker starts from, by their names on PyPI."""
    lock = f"repo2docker/buildpacks/conda/environment.py-{python}-linux-64.lock"
    text = importlib.metadata.distribution("jupyter-repo2docker").locate_file(lock).read_text()
    # A line ends in NAME-VERSION-BUILD, and the build of a Python package starts with "py".
    pins = re.findall(r"/([^/]+)-([^-/]+)-py[^-/]+$", text, re.MULTILINE)
    return [on_pypi(f"{name}=={version}") for name, version in pins]


def build_binder(repository: Path, env: Path, variables: dict[str, str]) -> None:
    """repo2docker's steps, with PyPI in place of conda-forge."""
    conda = yaml.safe_load((repository / "binder" / "environment.yml").read_text("utf-8"))
    python, *ranges = conda["dependencies"]
    python = python.removeprefix("python=")
    uv("venv", "--python", python, env)
    uv("pip", "install", "--python", env, *base_pins(python))
    # What is installed and within its range stays. What is new comes at its newest.
    uv("pip", "install", "--python", env, *map(on_pypi, ranges))
    path = os.pathsep.join([str(env / "bin"), variables["PATH"]])
    variables = variables | {"PATH": path, "PIP_QUIET": "1"}
    subprocess.run(["binder/postBuild"], cwd=repository, env=variables, check=True)


def build_conda(repository: Path, env: Path) -> None:
    """The manual's steps for conda, with the packages from conda-forge."""
    if not shutil.which("micromamba"):
        sys.exit("This check needs micromamba on PATH.")
    create = ["micromamba", "create", "--yes", "--quiet", "--prefix", str(env)]
    subprocess.run([*create, "--file", repository / "environment.yml"], check=True)
    pip_install(repository, env)


def build_colab(repository: Path, env: Path) -> dict[str, Version]:
    """Colab's packages, and then the manual's install cell. Returns what was there before it."""
    uv("venv", "--python", sys.executable, env)
    uv("pip", "install", "--python", env, "pip", "--requirement", repository / ".ci" / "colab.txt")
    before = installed(env)
    pip_install(repository, env)
    return before


def lower_bounds(repository: Path) -> dict[str, Version]:
    """Of the dependencies, of the extras that are for users, and of the build."""
    settings = tomllib.loads((repository / "pyproject.toml").read_text("utf-8"))
    extras = settings["project"]["optional-dependencies"]
    ranges = [*settings["project"]["dependencies"], *settings["build-system"]["requires"]]
    ranges += [each for name in extras.keys() - {"dev"} for each in extras[name]]
    return {
        canonicalize_name(each.name): Version(bound.version)
        for each in map(Requirement, ranges)
        for bound in each.specifier
        if bound.operator == ">="
    }


def build_oldest(repository: Path, env: Path) -> None:
    """Every lower bound exactly, on the oldest Python. What they depend on comes at its newest."""
    project = tomllib.loads((repository / "pyproject.toml").read_text("utf-8"))["project"]
    extras = ",".join(project["optional-dependencies"].keys() - {"dev"})
    pins = env.with_name("oldest.txt")
    lines = [f"{name}=={version}" for name, version in lower_bounds(repository).items()]
    pins.write_text("\n".join([*lines, "jupyterlab-widgets<2"]))  # the one for ipywidgets 7
    uv("venv", "--python", project["requires-python"].removeprefix(">="), env)
    options = ["--constraint", pins, "--only-binary", ":all:", "--no-binary", "pesq"]
    wheels = env.with_name("dist")
    uv("build", "--wheel", "--build-constraint", pins, "--out-dir", wheels, repository)
    uv("pip", "install", "--python", env, *options, f"{next(wheels.glob('*.whl'))}[{extras}]")
