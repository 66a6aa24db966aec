"""What `dashboard` and `lab` share: their options, and the settings of a local Jupyter server."""

import argparse
import errno
import os
import socket
from importlib.metadata import version
from pathlib import Path

from segbf_edu.commands.compiling import compiling
from segbf_edu.errors import InputError
from segbf_edu.files.python_files import block_import
from segbf_edu.limits import MAX_UPLOAD_BYTES

HOST = "localhost"
# An upload is one websocket message, which Tornado drops past 10 MB. The limit is well over the
# toolkit's own, so that a file that is too large arrives and can be refused with a message.
MAX_MESSAGE_BYTES = 4 * MAX_UPLOAD_BYTES
_KERNEL_MANAGER = "segbf_edu.commands.kernel_client.KernelManager"

# Jupyter's settings: the values of each class's traits, under the class's name.
Settings = dict[str, dict[str, object]]


def add_server_options(parser: argparse.ArgumentParser, port: int) -> None:
    parser.add_argument(
        "--port", type=int, metavar="N", help=f"port on {HOST} (default: {port}, or the next free)"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def _check_port(port: int) -> None:
    if not 0 < port < 2**16:
        raise InputError(f"There is no port {port}: choose one from 1024 to 65535.")
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else "cannot be opened"
        raise InputError(f"Port {port} {cause}: choose another, or leave --port out.") from error


def server_config(app: str, args: argparse.Namespace, **tornado: object) -> Settings:
    """The settings of a server whose application class is called `app`.

    The keywords are further settings for Tornado, its web server.
    """
    settings: dict[str, object] = {
        "ip": HOST,
        "open_browser": not args.no_browser,
        "tornado_settings": {"websocket_max_message_size": MAX_MESSAGE_BYTES, **tornado},
    }
    if args.port is not None:
        _check_port(args.port)
        settings |= {"port": args.port, "port_retries": 0}
    return {
        app: settings,
        # Pictures and audio arrive in bursts that Jupyter's rate limiter would drop.
        "ZMQChannelsWebsocketConnection": {"limit_rate": False},
        "MappingKernelManager": {"kernel_manager_class": _KERNEL_MANAGER},
    }


def _check_widgets() -> None:
    """Refuse mismatched widget packages, which pip can leave since Colab needs ipywidgets 7."""
    python = version("ipywidgets")
    browser = version("jupyterlab-widgets")
    if python.startswith("7.") and not browser.startswith("1."):
        raise InputError(
            f"jupyterlab-widgets {browser} cannot show the widgets of ipywidgets {python}. Run "
            "`pip install --upgrade ipywidgets`. On Colab, open the lessons in Colab itself."
        )


def prepare_environment() -> None:
    """Set the variables that the server reads and its kernels inherit."""
    _check_widgets()
    # The bundled Voila template and JupyterLab settings, so that neither needs the internet.
    for name in ("JUPYTER_PATH", "JUPYTER_CONFIG_PATH"):
        folders = [str(Path(__file__).parent / "jupyter"), os.environ.get(name)]
        os.environ[name] = os.pathsep.join(filter(None, folders))
    # Kernels run in this environment even if the user has registered another as "python3".
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    # With glibc, one heap for all threads lets a kernel reuse the memory that it has freed.
    os.environ.setdefault("MALLOC_ARENA_MAX", "1")
    # If jsonschema finds this package, it spends 2 s on a grammar of international addresses, which
    # Jupyter's schemas do not need.
    block_import("rfc3987_syntax")


def warm_up() -> None:
    """Compile the engine into its disk cache, in a process that gives its memory back."""
    with compiling() as wait:
        wait()
