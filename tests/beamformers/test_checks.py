"""The checks that the beamformers and the scenes share."""

import inspect
import re

import numpy as np
import pytest

from segbf_edu import InputError, checks
from segbf_edu.scenes import setting_values


@pytest.mark.parametrize("module", [checks, setting_values])
def test_every_check_takes_the_name_and_then_the_value(module):
    functions = [each for _, each in inspect.getmembers(module, inspect.isfunction)]
    arguments = [list(inspect.signature(each).parameters) for each in functions]
    named = [each for each in arguments if "value" in each and {"name", "what"} & {*each}]
    assert named and all(each[:2] == ["name", "value"] for each in named)


@pytest.mark.parametrize(
    ("check", "value", "limits", "message"),
    [
        (checks.number, 5, {"most": 3, "unit": "s"}, "x is 5: use 0 to 3 s."),
        (checks.number, np.nan, {"most": 3}, "x is nan: use 0 to 3."),
        (checks.number, 0, {"most": 3, "strict": True}, "x is 0: use more than 0, up to 3."),
        (checks.number, "2", {"most": 3}, "x must be a number, not '2'."),
        (checks.number, True, {}, "x must be a finite number of 0 or more, not True."),
        (checks.number, 0, {"strict": True}, "x must be a finite number above 0, not 0."),
        (checks.number, -np.inf, {"least": -np.inf}, "x must be a finite number, not -inf."),
        (checks.number, 10**400, {}, "x must be a finite number of 0 or more, not 1000"),
        (checks.count, 2.5, {}, "x must be a whole number, not 2.5."),
        (checks.count, 0, {"least": 1, "most": 10**6}, "x is 0: use 1 to 1000000."),
        (checks.count, np.inf, {"most": 9}, "x is inf: use 0 to 9."),
        (checks.count, 2**63, {"most": 2**63 - 1}, f"x is {2**63}: use 0 to {2**63 - 1}."),
        (checks.count, None, {"most": 9}, "x must be a number, not None."),
        (checks.decibels, np.inf, {"most": 60}, "x is inf: use -inf to 60 dB."),
        (checks.choice, "Hop", {"options": ["hop", "walk"]}, "not 'Hop': did you mean 'hop'?"),
        (checks.choice, 3, {"options": ["hop", "walk"]}, "x must be one of hop, walk, not 3."),
        (checks.items, np.array(3), {"example": "[1]"}, "x must be a list like [1]"),
    ],
)
def test_the_message_says_what_is_allowed(check, value, limits, message):
    with pytest.raises(InputError, match=re.escape(message)):
        check("x", value, **limits)


def test_a_valid_value_comes_back_clean():
    assert checks.count("seed", 2**63 - 1, most=2**63 - 1) == 2**63 - 1
    assert type(checks.count("frames", np.array(4.0), most=9)) is int
    assert checks.decibels("noise", -np.inf, most=60) == -np.inf
    assert checks.choice("motion", " Hop", ["hop", "walk"], any_case=True) == "hop"
