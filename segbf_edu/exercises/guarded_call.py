"""Calls a student's function safely, even if it is unfinished, crashes, prompts or never ends."""

import ast
import builtins
import contextlib
import copy
import getpass
import inspect
import io
import re
import sys
import textwrap
import threading
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from types import FrameType, ModuleType
from typing import TYPE_CHECKING, NoReturn

from segbf_edu.errors import collect_warnings, hide_warnings
from segbf_edu.exercises.kinds import Arguments, Function

if TYPE_CHECKING:
    from _typeshed import TraceFunction

# Lines of the student's own code in one call. Right answers need a few tens of thousands at most.
MAX_STEPS = 300_000


class Endless(BaseException):
    """Stops a runaway loop. Not an `Exception`, so that the loop cannot catch it by accident."""


class Prompting(BaseException):
    """Stops a function that asks for typed input: a check would repeat the question many times."""


@dataclass(frozen=True)
class Crash:
    """What a call gives instead of a result."""

    error: BaseException
    line: str

    def __str__(self) -> str:
        """The rest of a sentence that begins "Your function stopped"."""
        where = f" in the line `{self.line}`" if self.line else ""
        return f"{where} with `{type(self.error).__name__}: {self.error}`"


def unfinished(function: object, seen: tuple[Function, ...] = ()) -> str | None:
    """The name of the function, or of one of the student's that it calls, with a `...` left."""
    if not inspect.isfunction(function) or function in seen:
        return None
    if _has_blank(function):
        return function.__name__
    for global_name in function.__code__.co_names:
        helper = function.__globals__.get(global_name)
        if not inspect.isfunction(helper) or helper.__globals__ is not function.__globals__:
            continue
        if name := unfinished(helper, (*seen, function)):
            return name
    return None


def _has_blank(function: Function) -> bool:
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, SyntaxError):
        return False

    def search(node: ast.AST) -> bool:
        if isinstance(node, ast.Subscript):  # x[..., 0] is NumPy, not a blank
            return search(node.value)
        if isinstance(node, ast.Tuple | ast.List) and any(map(_is_index, node.elts)):
            return any(search(part) for part in node.elts if not isinstance(part, ast.Constant))
        if isinstance(node, ast.Constant):
            return node.value is ...
        return any(map(search, ast.iter_child_nodes(node)))

    return search(tree)


def _is_index(node: ast.AST) -> bool:
    """Whether a `...` beside this is NumPy's, as in `(..., None)`."""
    return bool(re.fullmatch(r"None|-?\d+|(\w+\.)?newaxis|slice\(.*\)", ast.unparse(node)))


def _refuse_to_prompt(*args: object, **kwargs: object) -> NoReturn:
    raise Prompting


class _StandIn:
    """Acts as `substitute` on the thread that made it, and as `usual` on every other thread."""

    def __init__(self, usual: object, substitute: object) -> None:
        self.usual = usual
        self.substitute = substitute
        self.thread: int | None = threading.get_ident()  # None once it is no longer needed

    def __getattr__(self, name: str) -> object:
        is_ours = threading.get_ident() == self.thread
        return getattr(self.substitute if is_ours else self.usual, name)

    def __call__(self, *args: object, **kwargs: object) -> object:
        function = self.__getattr__("__call__")
        assert callable(function)
        return function(*args, **kwargs)


@contextlib.contextmanager
def _replaced_on_this_thread(module: ModuleType, name: str, substitute: object) -> Iterator[None]:
    stand_in = _StandIn(getattr(module, name), substitute)
    setattr(module, name, stand_in)
    try:
        yield
    finally:
        stand_in.thread = None
        # A kernel or another thread may have put its own in place meanwhile. That one stays.
        current = getattr(module, name)
        while isinstance(current, _StandIn) and current.thread is None:
            current = current.usual
            setattr(module, name, current)


@contextlib.contextmanager
def _silent() -> Iterator[None]:
    """No warnings, printing or prompts on this thread. A view may be drawing on another."""
    with (
        collect_warnings(),
        hide_warnings(),
        _replaced_on_this_thread(sys, "stdout", io.StringIO()),
        _replaced_on_this_thread(builtins, "input", _refuse_to_prompt),
        _replaced_on_this_thread(builtins, "breakpoint", _refuse_to_prompt),
        _replaced_on_this_thread(getpass, "getpass", _refuse_to_prompt),
    ):
        yield


def attempt(function: Function, inputs: Arguments, *, limited: bool = True) -> object:
    """The function's result on a copy of the inputs, or a `Crash`. Prints and warns nothing."""
    namespace = _namespace(function)
    steps = 0

    def count(frame: FrameType, event: str, _: object) -> "TraceFunction | None":
        """Python calls this for each line that runs. Only the student's own lines count."""
        nonlocal steps
        if frame.f_globals is not namespace:
            return None
        steps += 1
        if steps > MAX_STEPS:
            raise Endless
        return count

    inputs = copy.deepcopy(inputs)
    tracer = sys.gettrace()
    with _silent():
        sys.settrace(count if limited else tracer)
        try:
            return catching(function, inputs)
        finally:
            sys.settrace(tracer)


def catching(function: Function, inputs: Arguments) -> object:
    """The function's result, or a `Crash`. There is no limit on its steps, so it runs faster."""
    try:
        return function(*inputs)
    except (Exception, Endless, Prompting, SystemExit) as error:
        return Crash(error, _last_line(error, _namespace(function)))


def _namespace(function: Function) -> dict[str, object] | None:
    """The globals that the student's own lines run in. Looks inside a `functools.partial`."""
    inner = getattr(function, "func", function)
    return getattr(inner, "__globals__", None)


def _last_line(error: BaseException, namespace: dict[str, object] | None) -> str:
    """The last of the student's own lines that ran before an error, or "" if it is not known."""
    steps = traceback.walk_tb(error.__traceback__)
    theirs = [(frame, line) for frame, line in steps if frame.f_globals is namespace]
    summary = traceback.StackSummary.extract(iter(theirs))
    if not summary:
        return ""
    return summary[-1].line or ""
