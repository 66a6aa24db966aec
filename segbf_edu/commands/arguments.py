"""The types with which the commands declare their arguments."""

import argparse
from collections.abc import Callable, Iterable
from typing import TypeAlias, TypedDict

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


class Argument(TypedDict, total=False):
    """The keywords of `add_argument`, where they are kept in a table or passed on."""

    action: str
    choices: Iterable[str]
    dest: str
    help: str
    metavar: str
    nargs: str
    type: Callable[[str], object]
