"""Install packages into the running Python's environment: with uv if possible, or else with pip.

The Makefile runs this before anything is installed, so it uses the standard library only.
"""

import argparse
import ast
import os
import subprocess
import sys

PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
UV = [sys.executable, "-m", "uv", "--no-config", "pip", "install", "--python", sys.executable]
# uv cannot prefer wheels, so it takes nothing else, except for the extra that has none.
WHEELS = ["--only-binary", ":all:", "--no-binary", "pesq"]

# uv does not read pip's configuration. These are its options for pip's lists,
UV_OPTIONS = {
    "find-links": "--find-links",
    "constraint": "--constraint",
    "trusted-host": "--allow-insecure-host",
}
# and its variables for the other settings. A command line would show an address's password.
UV_VARIABLES = {
    "index-url": ["UV_DEFAULT_INDEX"],
    "extra-index-url": ["UV_EXTRA_INDEX_URL"],
    "proxy": ["HTTP_PROXY", "HTTPS_PROXY"],
    "cert": ["SSL_CERT_FILE"],
    "client-cert": ["SSL_CLIENT_CERT"],
}


def pip_settings() -> dict[str, str]:
    """The settings that `pip install` would use, from its files and from the environment."""
    listing = subprocess.run([*PIP, "config", "list"], capture_output=True, text=True).stdout
    settings = {}
    for section in ("global.", "install.", ":env:."):  # a later one overrides an earlier one
        for line in listing.splitlines():
            if line.startswith(section):
                name, _, value = line.removeprefix(section).partition("=")
                settings[name] = ast.literal_eval(value)
    return settings


def install_with_uv(arguments: list[str]) -> bool:
    """Install from the places where pip would look. Returns whether that worked."""
    settings = pip_settings()
    options = [*WHEELS, "--index-strategy", "unsafe-best-match"]  # all indexes count, as for pip
    for name, option in UV_OPTIONS.items():
        for value in settings.get(name, "").split():
            options += [option, value]
    if settings.get("no-index", "").lower() in ("1", "true", "yes", "on"):
        options.append("--no-index")
    if sys.dont_write_bytecode:  # or every start of Python would compile the libraries again
        options.append("--compile-bytecode")
    environment = dict(os.environ)
    for name, variables in UV_VARIABLES.items():
        if settings.get(name):
            environment |= dict.fromkeys(variables, settings[name].strip().replace("\n", " "))
    return subprocess.run([*UV, *options, *arguments], env=environment).returncode == 0


def install_with_pip(arguments: list[str]) -> bool:
    """Returns whether it worked. Bytecode is left to the first import, as uv leaves it."""
    bytecode = "--compile" if sys.dont_write_bytecode else "--no-compile"
    command = [*PIP, "install", "--prefer-binary", bytecode, *arguments]
    return subprocess.run(command).returncode == 0


def main() -> int:
    """Returns the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("project", help='a folder, with any extras: ".[dev]"')
    parser.add_argument("--constraint", help="a file of versions")
    args = parser.parse_args()
    versions = ["--constraint", args.constraint] if args.constraint else []
    wanted = [*versions, "--editable", args.project]

    has_uv = install_with_pip(["--quiet", "--only-binary", "uv", *versions, "uv"])
    if has_uv and install_with_uv(wanted):
        return 0
    print("That did not work with uv. Installing with pip, which takes longer.", flush=True)
    return 0 if install_with_pip(wanted) else 1


if __name__ == "__main__":
    sys.exit(main())
