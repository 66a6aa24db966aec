"""Run a user's function as a method: read its keywords, and say where in it an error lies."""

from __future__ import annotations

import dis
import inspect
import linecache
import math
import traceback
from collections.abc import Callable
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from types import CodeType
from typing import TYPE_CHECKING, Annotated, get_args, get_origin

from segbf_edu import checks
from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers.results import Result
from segbf_edu.errors import InputError
from segbf_edu.methods.definition import LOADING, Definition, Setting, ladder
from segbf_edu.methods.returned import result_of

if TYPE_CHECKING:
    from segbf_edu.methods.method import Method

Function = Callable[..., object]  # of x, steering and any keywords

COLOUR = "#332288"
# The file name that all cells and scripts have once they are sent to another process.
_SENT = "<dynamic-code>"


def definition_of(function: Function) -> Definition:
    """Nothing is assumed about the function: it gets all bins and frames at once, unscaled."""
    name = _name(function)
    try:
        signature = inspect.signature(function)
        taken = signature.bind("x", "steering").arguments
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{_place(function)} cannot be called as {name}(x, steering): {error}. "
            "Give every other argument a default."
        ) from None
    keywords = [
        each
        for each in signature.parameters.values()
        if each.name not in (*taken, "name", "given") and each.default is not each.empty
    ]
    return Definition(
        name=name,
        label=name,
        description=f"The function {name}.",
        help="Your own function.",
        colour=COLOUR,
        settings={each.name: _setting(each) for each in keywords},
        scaling=None,
        run=partial(_run, function),
        causal=None,
        whole_band=True,
    )


def _setting(keyword: inspect.Parameter) -> Setting:
    """Make a setting. A number gets a slider, around its default or over `Annotated` values."""
    name = keyword.name
    default = keyword.default
    if isinstance(default, bool):
        return Setting(default, partial(checks.flag, name))
    if not isinstance(default, Real) or not math.isfinite(default):
        return Setting(default, lambda value: value)
    whole = isinstance(default, Integral)

    def check(value: object) -> float:
        number = checks.number(name, value, least=-math.inf)
        return int(number) if whole and number.is_integer() else number

    values = []
    if get_origin(keyword.annotation) is Annotated:
        _, *listed = get_args(keyword.annotation)  # the first is the type
        values = [check(value) for value in listed if isinstance(value, Real)]
    if not values:
        values = _around(float(default), whole)
    return Setting(check(default), check, name, f"Its default is {default:g}.", values, name)


def _around(default: float, whole: bool) -> list[float]:
    """Slider values that cover two decades on each side of a default."""
    if 0.8 <= default < 1:  # a forgetting factor, most likely
        return [round(1 - step, 9) for step in ladder(-4, 0)[:-1]]
    power = round(math.log10(abs(default))) if default else -1
    steps = [math.copysign(step, default) for step in ladder(power - 2, power + 2)]
    return [int(step) for step in steps if step.is_integer()] if whole else steps


def _run(function: Function, data: Scaled, method: Method) -> Result:
    settings = method.values
    try:
        # It gets copies, so that it cannot spoil the caller's arrays.
        returned = function(data.x.astype(complex), data.steering.copy(), **settings)
    except (Exception, SystemExit) as error:
        place = _place(function, _line_that_raised(function, error))
        raise InputError(f"{place} raised {type(error).__name__}: {error}") from error
    try:
        return result_of(returned, data.x, data.steering, settings.get("loading", LOADING.default))
    except InputError as error:
        raise InputError(f"{_place(function, _only_return(function))}: {error}") from None


def _inner(function: Function) -> Function:
    """The function itself, inside any `partial` or decorator."""
    function = inspect.unwrap(function)
    return _inner(function.func) if isinstance(function, partial) else function


def _name(function: Function) -> str:
    return getattr(_inner(function), "__name__", type(function).__name__).strip("<>")


def _code(function: Function) -> CodeType | None:
    """The code of a function, or that of a callable object's `__call__`."""
    inner = _inner(function)
    return getattr(inner, "__code__", None) or getattr(type(inner).__call__, "__code__", None)


def _line_that_raised(function: Function, error: BaseException) -> int | None:
    """The last line of the traceback that is in the function, or elsewhere in its file."""
    code = _code(function)
    if code is None:
        return None
    file_is_known = code.co_filename != _SENT
    last = None
    for frame, line in traceback.walk_tb(error.__traceback__):
        if frame.f_code is code or (file_is_known and frame.f_code.co_filename == code.co_filename):
            last = line
    return last


def _only_return(function: Function) -> int | None:
    """The line from which it returns, if there is just one."""
    code = _code(function)
    if code is None:
        return None
    lines = {
        instruction.positions.lineno
        for instruction in dis.get_instructions(code)
        if instruction.positions and instruction.opname.startswith("RETURN_")
    }
    return lines.pop() if len(lines) == 1 else None


def _place(function: Function, line: int | None = None) -> str:
    """The function's name and a line of it, by default its first."""
    code = _code(function)
    if code is None:
        return _name(function)
    line = line or code.co_firstlineno
    where = f"line {line} of {_source(Path(code.co_filename))}"
    text = linecache.getline(code.co_filename, line).strip()
    if text:
        where += f": `{text}`"
    return f"{_name(function)} ({where})"


def _source(file: Path) -> str:
    """What a message calls the file that holds a function."""
    if file.parent.name.startswith("ipykernel_") or file.name.startswith("<ipython"):
        return "its cell"
    if file.name == _SENT:
        return "its cell or script"
    return file.name
