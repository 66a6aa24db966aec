"""What is compiled before a server starts."""

import os
import subprocess
import sys

from segbf_edu.commands.compiling import compiling
from segbf_edu.engine.warming import FIRST

PROGRAM = """
import gc
from numba.core.dispatcher import Dispatcher
from segbf_edu import dashboards
from segbf_edu.engine import warm_up, warming
from segbf_edu.engine.jit import Kernel

def instances(kind):
    return [each for each in gc.get_objects() if issubclass(type(each), kind)]

def kernels():
    found = instances(Dispatcher)
    return [each for each in found if type(each._cache).__name__ == "_TolerantCache"]

def ready():
    return {(each.__name__, types) for each in kernels() for types in each.signatures}

for step in warming.FIRST.values():
    step()
first = ready()
view = dashboards.opening_view()
assert view.window and ready() == first, ready() - first

warm_up()
left_out = [each.__name__ for each in kernels() if not each.signatures]
left_out += [each.function.__name__ for each in instances(Kernel) if each.compiled is None]
assert not left_out, left_out
everything = ready()
view.steps.buttons["5. It fails: walking"].click()
assert ready() == everything, ready() - everything
"""


def test_the_first_steps_are_enough_for_the_opening_view_and_warm_up_leaves_nothing_out():
    environment = os.environ | {"SEGBF_STRICT_WIDGETS": "1"}
    subprocess.run([sys.executable, "-c", PROGRAM], env=environment, check=True)


def test_the_dashboard_waits_for_the_first_steps_only_and_shows_them(capsys):
    with compiling(opening_first=True) as wait:
        wait()
    _, *lines = capsys.readouterr().out.splitlines()
    assert lines == [f"  {n} of {len(FIRST)}: {name}" for n, name in enumerate(FIRST, 1)]
