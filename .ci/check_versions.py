"""Run the toolkit on other versions than the lock's, with the dashboard in Chromium.

    python .ci/check_versions.py binder    repo2docker's base, environment.yml and postBuild
    python .ci/check_versions.py conda     environment.yml from conda-forge; needs micromamba
    python .ci/check_versions.py colab     Colab's packages, which pip must leave alone
    python .ci/check_versions.py oldest    every lower bound in pyproject.toml

Run it with the developer tools installed (`make dev`). It tries the files as they are, committed
or not.
"""

import argparse
import csv
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import environments
from check_install import ROOT, User, check_enhance, require
from playwright.sync_api import Page, expect, sync_playwright

sys.path.insert(0, str(ROOT))
from tests.browser import driving as d
from tests.browser.hub import APP, TOKEN, serve_as_a_hub

LESSON = 2  # it has formulas, figures, views and exercises
COLAB_LESSONS = ("00", "01", "05", "08")

IMPORT_ALL = """
import importlib, pkgutil, segbf_edu
for module in pkgutil.walk_packages(segbf_edu.__path__, "segbf_edu."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)
"""
# The toolkit knows Colab by this module. Like Colab, the kernel drops updates sent by a thread.
AS_ON_COLAB = """
import ipywidgets, sys, threading, types
sys.modules["google.colab"] = types.ModuleType("google.colab")
send = ipywidgets.Widget._send
def send_from_main(*arguments, **options):
    if threading.current_thread() is threading.main_thread():
        send(*arguments, **options)
ipywidgets.Widget._send = send_from_main
"""
ON_DASK = """
import distributed, joblib
with distributed.Client(processes=False, host="127.0.0.1", protocol="tcp", dashboard_address=None):
    with joblib.parallel_config(backend="dask"):
        print(sum(joblib.Parallel()(joblib.delayed(abs)(-n) for n in range(4))))
"""


def copy_repository(folder: Path) -> Path:
    """Without the checkout's caches, so that the build has to fill its own."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    return folder


def offline_si_sdr(page: Page) -> float:
    d.settle(page)
    shown = page.locator(".segbf-result > b").first.inner_text()
    return float(shown.replace("−", "-").split()[1])


def move_a_slider(page: Page, front_end: str) -> None:
    d.wait_for_figure(page)
    print(f"{front_end} shows the dashboard; moving C", flush=True)
    before = d.digest(d.picture(page).locator("img"))
    usual = offline_si_sdr(page)
    with d.new_picture(page):
        d.handle(page, "Penalty C").press("End")
    after, loss = d.digest(d.picture(page).locator("img")), usual - offline_si_sdr(page)
    require(loss > 3, f"with the largest C, and so one segment, SI-SDR is {loss:.1f} dB lower")
    require(after != before, f"in {front_end}, the picture follows a slider")


@contextmanager
def browsing(user: User, repository: Path) -> Iterator[tuple[Page, str]]:
    """An empty page, and the address of a server in the user's environment."""
    python = (repository / "binder" / "start", user.programs / "python")
    with (
        serve_as_a_hub(*python, root=repository, env=user.env) as (base, _),
        sync_playwright() as playwright,
        d.launch_chromium(playwright) as browser,
        d.stock_page(browser) as page,
    ):
        expect.set_options(timeout=1000 * d.PATIENCE / 2)
        yield page, base


def check_front_ends(user: User, repository: Path, *, splash: bool = False) -> None:
    with browsing(user, repository) as (page, base):
        served = page.goto(f"{base}voila/render/{APP}?token={TOKEN}").text()
        if splash:
            require("segbf-splash" in served, "the page shows a picture while Python starts")
        move_a_slider(page, "Voila")
        d.show_segments(page)
        with page.expect_download() as saving:
            page.get_by_role("button", name="Save figure").click()
        require(saving.value.path().read_bytes().startswith(b"\x89PNG"), "a figure is saved")
        d.open_tab(page, "Room")
        expect(page.locator(".segbf-scores")).to_contain_text(re.compile(r"\d\.\d"))
        print("The room is rendered and scored.", flush=True)

        page.goto(f"{base}lab/tree/{APP}")
        page.get_by_text(re.compile(r"Python 3.*\| Idle")).wait_for()
        page.locator(".jp-CodeCell .cm-content").first.press("Control+Enter")
        move_a_slider(page, "JupyterLab")


def check_reproduce(user: User) -> None:
    user.run("segbf-edu", "reproduce", "room", "--quick", "-o", "room")
    with (user.home / "room" / "summary.csv").open(encoding="utf-8") as table:
        best = max(float(row["si_sdr_gain"]) for row in csv.DictReader(table))
    require(best > 3, f"reproduce room --quick writes its scores, the best {best:.1f} dB")


def check_course(user: User, repository: Path) -> None:
    (solved,) = (repository / "notebooks" / "solutions").glob(f"{LESSON:02}_*.ipynb")
    (user.home / "handed-in").mkdir()
    shutil.copy(solved, user.home / "handed-in")
    user.run("segbf-edu", "mark", "handed-in", "-o", "marks.csv")
    with (user.home / "marks.csv").open(encoding="utf-8-sig") as table:
        (row,) = csv.DictReader(table)
    require(
        row["passed"] == row["out_of"] != "0",
        f"mark gives a solution {row['passed']} marks, of {row['out_of']}",
    )

    user.run("segbf-edu", "export", "-o", "site", "--lessons", str(LESSON))
    page = (user.home / "site" / solved.with_suffix(".html").name).read_text("utf-8")
    require("data:image/" in page and "<svg" in page, "export writes figures and formulas")


def check_binder(user: User, repository: Path) -> None:
    environments.build_binder(repository, user.programs.parent, user.env)
    versions = environments.installed(user.programs.parent)
    named = ", ".join(f"{name} {versions[name]}" for name in ("ipykernel", "jupyterlab", "voila"))
    require("segbf-edu" in versions, f"postBuild installs the toolkit beside {named}")
    check_front_ends(user, repository, splash=True)


def check_conda(user: User, repository: Path) -> None:
    environments.build_conda(repository, user.programs.parent)
    check_enhance(user)
    check_course(user, repository)
    check_front_ends(user, repository)


def check_colab(user: User, repository: Path) -> None:
    env = user.programs.parent
    before = environments.build_colab(repository, env)
    replaced = dict(before.items() - environments.installed(env).items())
    require(not replaced, f"pip replaces {len(replaced)} of Colab's packages {sorted(replaced)}")

    environments.uv("pip", "install", "--python", env, "pytest")
    lessons = ["-k", " or ".join(f"{number}_" for number in COLAB_LESSONS)]
    tests = repository / "tests" / "lessons" / "test_notebooks.py"
    report = user.run("python", "-m", "pytest", "--quiet", str(tests), *lessons)
    require(
        f"{2 * len(COLAB_LESSONS)} passed" in report,
        f"lessons {', '.join(COLAB_LESSONS)} run, and their views follow every control",
    )

    # Colab's own page cannot run here. NbClassic, the classic notebook, can show ipywidgets 7.
    with browsing(user, repository) as (page, base):
        page.goto(f"{base}notebooks/{APP}?token={TOKEN}")
        page.locator(".kernel_idle_icon").wait_for()
        page.evaluate("code => Jupyter.notebook.kernel.execute(code)", AS_ON_COLAB)
        page.evaluate("Jupyter.notebook.execute_all_cells()")
        move_a_slider(page, "NbClassic")
        expect(page.locator(".segbf-app li", has_text="Your recording")).to_be_visible()

        box = d.handle(page, "Penalty C").bounding_box()
        page.mouse.move(box["x"] + box["width"] - 5, box["y"] + box["height"] / 2)
        page.mouse.down()
        one_segment = offline_si_sdr(page)
        shown = int(d.picture(page).get_attribute("data-received"))
        page.mouse.move(box["x"], box["y"] + box["height"] / 2, steps=10)
        with d.new_picture(page):
            page.mouse.up()
        expect(d.handle(page, "Penalty C")).to_have_attribute("aria-valuetext", "0.001")
        require(offline_si_sdr(page) != one_segment, "the score follows the drag")
        drawn = int(d.picture(page).get_attribute("data-received")) - shown
        require(drawn == 1, f"a drag across the whole slider draws {drawn} picture")


def check_oldest(user: User, repository: Path) -> None:
    environments.build_oldest(repository, user.programs.parent)
    user.run("python", "-c", IMPORT_ALL)
    print("Every module imports.", flush=True)
    require(re.search(r"PESQ.*\d$", check_enhance(user), re.MULTILINE), "it is scored by PESQ")
    check_reproduce(user)
    require(user.run("python", "-c", ON_DASK).strip() == "6", "joblib runs jobs on Dask")
    check_course(user, repository)
    check_front_ends(user, repository)


def main() -> None:
    checks = {
        "binder": check_binder,
        "conda": check_conda,
        "colab": check_colab,
        "oldest": check_oldest,
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("versions", choices=checks)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="work in this new folder")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="segbf-versions-") as temporary:
        folder = (args.keep or Path(temporary)).resolve()
        repository = copy_repository(folder / "repository")
        checks[args.versions](User(folder / "env" / "bin", folder / "home"), repository)


if __name__ == "__main__":
    main()
