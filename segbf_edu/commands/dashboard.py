"""`segbf-edu dashboard`: serve the dashboards or a notebook with Voila, on this computer only."""

import argparse
import threading
import webbrowser
from pathlib import Path
from typing import TYPE_CHECKING

from segbf_edu.commands import serving, spare_kernel
from segbf_edu.commands.arguments import Subparsers
from segbf_edu.commands.compiling import compiling
from segbf_edu.errors import InputError
from segbf_edu.files.bundled import notebooks_dir
from segbf_edu.files.paths import one_path

if TYPE_CHECKING:
    from voila.app import Voila


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "dashboard",
        help="open the dashboards in a browser",
        description="Serve the dashboards on this computer and open them. Ctrl-C stops the server.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "notebook",
        nargs="?",
        type=Path,
        metavar="NOTEBOOK",
        help="run this notebook instead, and show its text and outputs without its code",
    )
    serving.add_server_options(parser, 8866)
    parser.set_defaults(run=run)


def _notebook_path(given: Path) -> Path:
    """The notebook's full path, once it is known that Voila can open it."""
    import nbformat

    path = one_path(given).absolute()
    if not path.exists():
        raise InputError(
            f"There is no notebook {given}. For an example, `segbf-edu lab FOLDER --copy-only` "
            "writes FOLDER/dashboards/your_own.ipynb."
        )
    if path.is_dir() or path.suffix != ".ipynb":
        raise InputError(f"{given} is not a notebook: give a file whose name ends in .ipynb.")
    try:
        nbformat.read(path, as_version=4)
    except Exception as error:  # nbformat raises many kinds for a damaged file
        raise InputError(f"{given} cannot be read as a notebook: {error}") from error
    return path


def run(args: argparse.Namespace) -> int:
    notebook = notebooks_dir() / "dashboards" / "app.ipynb"
    if args.notebook:
        notebook = _notebook_path(args.notebook)
    settings = serving.server_config("Voila", args, allow_remote_access=False)
    serving.prepare_environment()
    with compiling(opening_first=args.notebook is None) as wait:
        app = _voila(args, settings)  # its imports take a while too
        wait()
        app.initialize([str(notebook)])
        app.start()
    return 0


def _voila(args: argparse.Namespace, settings: serving.Settings) -> "Voila":
    from tornado.ioloop import IOLoop
    from traitlets.config import Config
    from voila.app import Voila

    # A user's own notebook may be edited between visits, so it is not run ahead of time.
    spare = args.notebook is None and spare_kernel.wanted()

    class Dashboard(Voila):
        def listen(self) -> None:
            if spare:
                spare_kernel.adjust(self.kernel_manager)
            super().listen()

        def launch_browser(self) -> None:
            """Voila calls this once the server is listening."""
            if spare:
                start = spare_kernel.once_started
                IOLoop.current().add_callback(start, self.kernel_manager, self.announce)
            else:
                self.announce()

        def announce(self) -> None:
            """Print the address and open it.

            Voila itself opens a local file, which a sandboxed browser, such as Ubuntu's Firefox,
            may not be allowed to read.
            """
            url = self.connection_url
            print(f"The dashboard is at {url} (Ctrl-C stops it)", flush=True)
            if not args.no_browser:
                threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

    config = Config(settings)
    config.Voila.open_browser = True
    config.Voila.log_level = "WARN"
    config.VoilaConfiguration.template = "segbf"
    config.VoilaConfiguration.preheat_kernel = spare
    # Its author needs to see why a cell failed.
    config.VoilaConfiguration.show_tracebacks = args.notebook is not None
    # Each tab has a kernel, which it shuts down when it is closed. This timeout is for a tab that
    # could not, as when the browser crashes. A kernel whose tab is connected is never shut down.
    config.MappingKernelManager.cull_idle_timeout = 300
    config.MappingKernelManager.cull_interval = 30
    return Dashboard(config=config)
