"""Run a user's function as a method: read its keywords, check its result, and locate its errors."""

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
from typing import Annotated, Any, get_args, get_origin

import numpy as np

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers.baselines import filtered
from segbf_edu.beamformers.given_segments import filter_segments
from segbf_edu.beamformers.lazy_weights import is_one_list, no_weights
from segbf_edu.beamformers.results import Result
from segbf_edu.errors import InputError
from segbf_edu.methods.definition import LOADING, Definition, Setting, ladder

COLOUR = "#332288"
# The file name that all cells and scripts have once they are sent to another process.
_SENT = "<dynamic-code>"
_DIVERGED = 1e100  # the power of a much larger output would overflow, and its scores be NaN


def definition_of(function: Callable[..., Any]) -> Definition:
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
    name, default = keyword.name, keyword.default
    if isinstance(default, bool):
        return Setting(default, partial(checks.flag, name))
    if not isinstance(default, Real) or not math.isfinite(default):
        return Setting(default, lambda value: value)
    whole = isinstance(default, Integral)

    def check(value: Any) -> float:
        number = checks.number(name, value, least=-math.inf)
        return int(number) if whole and number.is_integer() else number

    listed = get_args(keyword.annotation)[1:] if get_origin(keyword.annotation) is Annotated else ()
    values = [check(v) for v in listed if isinstance(v, Real)] or _around(float(default), whole)
    return Setting(check(default), check, name, f"Its default is {default:g}.", values, name)


def _around(default: float, whole: bool) -> list[float]:
    if 0.8 <= default < 1:  # a forgetting factor, most likely
        return [round(1 - step, 9) for step in ladder(-4, 0)[:-1]]
    power = round(math.log10(abs(default))) if default else -1
    steps = [math.copysign(step, default) for step in ladder(power - 2, power + 2)]
    return [int(step) for step in steps if step.is_integer()] if whole else steps


def _run(function: Callable[..., Any], data: Scaled, m: Any) -> Any:
    try:
        returned = function(data.x.astype(complex), data.steering.copy(), **m.values)
    except (Exception, SystemExit) as error:
        code = _code(function)
        file = code.co_filename if code and code.co_filename != _SENT else None
        frames = traceback.walk_tb(error.__traceback__)
        lines = [line for f, line in frames if f.f_code is code or f.f_code.co_filename == file]
        place = _place(function, lines[-1] if lines else None)
        raise InputError(f"{place} raised {type(error).__name__}: {error}") from error
    try:
        result = _result(returned, data.x, data.steering, m.values.get("loading", LOADING.default))
        if not (peak := np.abs(result.output).max()) < _DIVERGED:
            raise InputError(f"its output reaches {peak:.0e}, so it seems to have diverged.")
        return result
    except InputError as error:
        raise InputError(f"{_place(function, _only_return(function))}: {error}") from None


def _result(returned: Any, x: Array, steering: Array, loading: float) -> Any:
    """Interpret what the function returned by its shape: an output, weights or segment starts."""
    bins, mics, frames = x.shape
    if isinstance(returned, Result):
        if checks.numbers("its output", returned.output).shape == (bins, frames):
            return returned
        returned = returned.output
    pair = isinstance(returned, tuple) and len(returned) == 2 and np.iterable(returned[0])
    if pair or _is_starts(returned, x):
        starts, known_at = returned if pair else (returned, None)
        data = Scaled.of(x, steering, "level")
        result = filter_segments(data.x, data.steering, starts, known_at=known_at, loading=loading)
        return data.restore(result)
    if returned is None:
        raise InputError("it returned None. Does it end with a return statement?")
    array = checks.numbers("what it returned", returned).astype(complex, copy=False)
    if array.shape == (bins, frames):
        return Result(array, no_weights)
    if array.shape in (x.shape, steering.shape):
        return filtered(x, array.reshape(bins, mics, -1))
    raise InputError(
        f"it returned shape {array.shape}. Return the output, (bins, frames) = {bins, frames}; "
        f"or weights, (bins, mics, frames) = {x.shape}; or a list of the frames at which "
        "segments start."
    )


def _is_starts(returned: Any, x: Array) -> bool:
    """Whether these are segment starts: one list of whole numbers, or one for each bin."""
    if not isinstance(returned, list | tuple | range | np.ndarray) or not np.iterable(returned):
        return False
    rows = [returned] if is_one_list(returned) else returned
    return len(rows) in (1, len(x)) and all(
        np.iterable(row) and all(isinstance(start, Integral) for start in row) for row in rows
    )


def _inner(function: Any) -> Any:
    """The function itself, inside any `partial` or decorator."""
    function = inspect.unwrap(function)
    return _inner(function.func) if isinstance(function, partial) else function


def _name(function: Any) -> str:
    return getattr(_inner(function), "__name__", type(function).__name__).strip("<>")


def _code(function: Any) -> CodeType | None:
    inner = _inner(function)
    return getattr(inner, "__code__", None) or getattr(type(inner).__call__, "__code__", None)


def _only_return(function: Any) -> int | None:
    """The line from which it returns, if there is just one."""
    steps = dis.get_instructions(code) if (code := _code(function)) else ()
    lines = {s.positions.lineno for s in steps if s.positions and s.opname.startswith("RETURN_")}
    return lines.pop() if len(lines) == 1 else None


def _place(function: Any, line: int | None = None) -> str:
    """The function's name and a line of it, by default its first."""
    if (code := _code(function)) is None:
        return _name(function)
    file, line = Path(code.co_filename), line or code.co_firstlineno
    in_cell = file.parent.name.startswith("ipykernel_") or file.name.startswith("<ipython")
    text = linecache.getline(code.co_filename, line).strip()
    source = "its cell" if in_cell else "its cell or script" if file.name == _SENT else file.name
    where = f"line {line} of {source}" + f": `{text}`" * bool(text)
    return f"{_name(function)} ({where})"
