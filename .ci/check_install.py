"""Install the toolkit as a user would, outside the checkout, and run its commands.

    python .ci/check_install.py wheel     from a wheel, built from the source distribution
    python .ci/check_install.py git       from the last commit, by a git URL

Nothing may be compiled, and the installed files are read-only, as on a shared hub.
"""

import argparse
import json
import os
import re
import shutil
import stat
import subprocess
import sys
import tempfile
import time
import urllib.request
import venv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))
from tests.servers import running, stop  # noqa: E402

WINDOWS = os.name == "nt"
LOCAL = urllib.request.build_opener(urllib.request.ProxyHandler({}))
STARTED = time.monotonic()


def require(condition: object, claim: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {claim}")
    print(f"ok at {time.monotonic() - STARTED:3.0f} s: {claim}", flush=True)


def install(source: str, folder: Path, *, locked: bool) -> Path:
    """Make an environment in `folder`, and return its folder of programs."""
    if source == "wheel":
        build = [sys.executable, "-m", "build", "--quiet", "--outdir", str(folder / "dist"), ROOT]
        subprocess.run(build, check=True)
        package = str(next((folder / "dist").glob("*.whl")))
    else:
        package = f"git+{ROOT.as_uri()}"
    venv.create(folder / "env", with_pip=True, symlinks=not WINDOWS)
    programs = folder / "env" / ("Scripts" if WINDOWS else "bin")
    lock = ["--constraint", str(ROOT / "requirements.lock")] if locked else []
    pip = [programs / "python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--only-binary", ":all:", *lock, package], check=True, cwd=folder)
    return programs


def set_writable(folder: Path, writable: bool) -> None:
    for path in [folder, *folder.rglob("*")]:
        if not path.is_symlink():
            mode = path.stat().st_mode
            path.chmod(mode | stat.S_IWUSR if writable else mode & ~0o222)


class User:
    """Runs the installed programs from an empty home folder."""

    def __init__(self, programs: Path, home: Path) -> None:
        self.programs, self.home = programs, home
        home.mkdir()
        foreign = ("PYTHON", "JUPYTER", "NUMBA", "XDG", "MPL", "SEGBF", "VIRTUAL_ENV")
        self.env = {key: value for key, value in os.environ.items() if not key.startswith(foreign)}
        # Strict widgets compute while the page loads and raise their errors.
        self.env |= {"HOME": str(home), "JUPYTER_TOKEN": "check", "SEGBF_STRICT_WIDGETS": "1"}
        # Root may write anywhere, so it gives that right up.
        root = hasattr(os, "geteuid") and os.geteuid() == 0
        drop = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
        self.prefix = drop if root else []

    def command(self, program: str, *arguments: str) -> list[str]:
        return [*self.prefix, str(self.programs / program), *arguments]

    def run(self, program: str, *arguments: str) -> str:
        command = self.command(program, *arguments)
        done = subprocess.run(
            command, cwd=self.home, env=self.env, stdout=subprocess.PIPE, errors="replace"
        )
        if done.returncode:
            sys.exit(f"FAILED: {program} {' '.join(arguments)}\n{done.stdout}")
        return done.stdout

    @contextmanager
    def serving(self, *arguments: str) -> Iterator[str]:
        """Start a server, and give its address once it listens."""
        with running(self.command("segbf-edu", *arguments), self.env, self.home) as server:
            yield f"http://localhost:{server.port}"
            require(stop(server.process, 60), f"segbf-edu {arguments[0]} ends when asked")


def fetch(url: str) -> str:
    with LOCAL.open(url, timeout=300) as response:
        return response.read().decode()


def check_package(user: User) -> None:
    program = "import os, segbf_edu as s; print(s.__path__[0], os.access(s.__path__[0], os.W_OK))"
    place, writable = user.run("python", "-c", program).rsplit(maxsplit=1)
    require(
        Path(place).is_relative_to(user.programs.parent), "the installed copy is the one in use"
    )
    require(WINDOWS or writable == "False", "it is read-only")


def check_enhance(user: User) -> str:
    """Enhance a simulated scene, and return the scores as printed."""
    user.run("segbf-edu", "simulate", "classroom", "-o", "scene", "--quiet")
    takes = "--target scene/target.wav --noise scene/noise.wav --reference scene/reference.wav"
    arguments = f"enhance scene/mixture.wav -o enhanced.wav --quiet {takes}".split()
    scores = user.run("segbf-edu", *arguments)
    gain = float(re.findall(r"SI-SDR.* (\S+)$", scores, re.MULTILINE)[0])
    require(gain > 3, f"enhance gains {gain} dB on a simulated scene")
    return scores


def check_servers(user: User) -> None:
    with user.serving("dashboard") as address:
        page = fetch(address)
    require("application/vnd.jupyter.widget-view+json" in page, "the dashboard serves its widgets")
    require('"output_type": "error"' not in page, "it shows no error")

    with user.serving("lab", "lessons") as address:
        listing = json.loads(fetch(f"{address}/api/contents?token=check"))["content"]
    lessons = {path.name for path in (ROOT / "notebooks").glob("*.ipynb")}
    editable = {entry["name"] for entry in listing if entry["writable"]}
    require(lessons and lessons <= editable, f"lab serves {len(lessons)} editable lessons")
    first = f"lessons/{min(lessons)}"
    require((user.home / "lessons/docs/method.md").is_file(), "it copies the manual beside them")
    require('"output_type"' not in (user.home / first).read_text("utf-8"), "they have no outputs")
    user.run("jupyter", "nbconvert", "--to", "notebook", "--execute", "--inplace", first)
    require('"outputs": [\n' in (user.home / first).read_text("utf-8"), "the first lesson runs")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("source", choices=("wheel", "git"))
    parser.add_argument("--newest", action="store_true", help="ignore the lock")
    args = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="segbf install ")).resolve()
    try:
        programs = install(args.source, folder, locked=not args.newest)
        set_writable(programs.parent, False)
        user = User(programs, folder / "home")
        check_package(user)
        require("No PESQ" in check_enhance(user), "it does without the pesq extra")
        check_servers(user)
    finally:
        set_writable(folder, True)
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    main()
