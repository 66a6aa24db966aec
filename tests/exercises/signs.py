"""Shows from a function's text alone which of its values are real, and which never negative.

`abs`, a conjugate or a real part cannot change such a value, so it would make no mutant.
"""

import ast

POSITIVE, REAL, COMPLEX = range(3)  # each includes those before it; POSITIVE includes 0

# What these arguments stand for throughout the course. Any other is taken to be complex.
ARGUMENTS = {
    POSITIVE: "C E E_total J K T W back count cur delta fade floor found_at high i j losses low "
    "lengths memory mics n p power radius ratio spacing starts step t tau variance t_p detected_at",
    REAL: "bearing centre costs estimate first h last ours played recorded reference table tables "
    "theirs",
}
# What functions and attributes give at most, whatever they are given.
AT_MOST = {
    POSITIVE: "abs argmax argmin empty eye len norm range shape std var zeros",
    REAL: "angle imag irfft real",
}
KEEPS_THE_KIND = "arange array cumsum delete float int linspace max mean min radians sum zip"


def kinds_in(function):
    """A function that gives the widest kind of value that an expression of this one can have."""
    names = {a.arg: _listed(a.arg, ARGUMENTS) for a in function.args.args}

    def kind(node):
        inside = max(map(kind, ast.iter_child_nodes(node)), default=POSITIVE)
        match node:
            case ast.Name(id=name):
                return names.get(name, POSITIVE)
            case ast.Constant(value=complex()):
                return COMPLEX
            case ast.Sub() | ast.USub():
                return REAL
            case ast.Subscript(value=whole):
                return kind(whole)
            case ast.BinOp(op=ast.Pow(), right=ast.Constant(value=2)) if inside == REAL:
                return POSITIVE
            case ast.Attribute(attr=name):
                return min(inside, _listed(name, AT_MOST))
            case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)):
                if name == "exp" and inside == REAL:
                    return POSITIVE
                least = COMPLEX if name in ("fft", "rfft", "ifft", "eig") else REAL
                given = inside if name in KEEPS_THE_KIND.split() else max(inside, least)
                return min(given, _listed(name, AT_MOST))
        return inside

    while wider := {n: kind(v) for n, v in _bindings(function) if kind(v) > names.get(n, POSITIVE)}:
        names |= wider
    return kind


def _listed(name, table):
    return next((kind for kind, names in table.items() if name in names.split()), COMPLEX)


def _bindings(function):
    """Each name, with a piece of code whose value may get into it."""
    for node in ast.walk(function):
        match node:
            case ast.Assign(targets=targets, value=value):
                yield from ((name, value) for target in targets for name in _roots(target))
            case ast.For(target=target, iter=value) | ast.comprehension(target=target, iter=value):
                yield from ((name, value) for name in _roots(target))
            case ast.AugAssign(target=target) | ast.NamedExpr(target=target):
                yield from ((name, node) for name in _roots(target))
            case ast.Call(func=ast.Attribute(value=target, attr="append"), args=[value]):
                yield from ((name, value) for name in _roots(target))


def _roots(target):
    if isinstance(target, ast.Tuple | ast.List):
        return [name for part in target.elts for name in _roots(part)]
    return [target.id] if isinstance(target, ast.Name) else _roots(target.value)
