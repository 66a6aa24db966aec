"""`segbf-edu dashboard`: serve the dashboards with Voila, on this computer only."""

import argparse
import threading
import webbrowser

from segbf_edu.commands import serving
from segbf_edu.files.bundled import notebooks_dir


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "dashboard",
        help="open the dashboards in a browser",
        description="Serve the dashboards on this computer and open them. Ctrl-C stops the server.",
        allow_abbrev=False,
    )
    serving.add_server_options(parser, 8866)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    settings = serving.server_config("Voila", args)
    serving.prepare_environment()
    serving.warm_up()

    from traitlets.config import Config
    from voila.app import Voila

    class Dashboard(Voila):
        def launch_browser(self) -> None:
            """Print the address and open it. Voila calls this once the server is listening.

            Voila's own version opens a local file, which a sandboxed browser, such as Ubuntu's
            Firefox, may not be allowed to read.
            """
            url = self.connection_url
            print(f"The dashboard is at {url} (Ctrl-C stops it)", flush=True)
            if not args.no_browser:
                threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

    config = Config(settings)
    config.Voila.open_browser = True
    config.Voila.log_level = "WARN"
    config.Voila.tornado_settings["allow_remote_access"] = False
    config.VoilaConfiguration.template = "segbf"
    # Each tab has a kernel, which it shuts down when it is closed. This timeout is for a tab that
    # could not, as when the browser crashes. A kernel whose tab is connected is never shut down.
    config.MappingKernelManager.cull_idle_timeout = 300
    config.MappingKernelManager.cull_interval = 30
    app = Dashboard(config=config)
    app.initialize([str(notebooks_dir() / "dashboards" / "app.ipynb")])
    app.start()
    return 0
