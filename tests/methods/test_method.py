import pickle
from dataclasses import asdict, replace

import pytest

from segbf_edu.audio import METHODS, Method
from segbf_edu.errors import InputError
from tests.methods.functions import canceller


@pytest.mark.parametrize("name", METHODS)
def test_none_is_always_the_default(name):
    method = Method(name)
    assert Method(name, **dict.fromkeys(method.settings)) == method
    assert pickle.loads(pickle.dumps(method)) == method


def test_the_search_is_bounded_by_default():
    assert Method("paper", max_window=None).max_window == 256


@pytest.mark.parametrize("setting", ["postfilter", "averaged", "absolute"])
def test_text_is_no_truth_value(setting):
    with pytest.raises(InputError, match=f"{setting} must be True or False"):
        Method("window", **{setting: "no"})


@pytest.mark.parametrize("old", METHODS)
@pytest.mark.parametrize("new", METHODS)
def test_a_renamed_method_has_its_own_defaults(old, new):
    assert replace(Method(old), name=new) == Method(new)


def test_a_copy_keeps_what_was_chosen():
    chosen = replace(Method("paper", penalty=2), tau=9)
    assert replace(chosen, name="shared") == Method("shared", penalty=2, tau=9)
    assert replace(Method(canceller), step=0.2).values == {"step": 0.2}


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("windw", {}, "method must be one of"),
        ("mine.py:canceller", {}, "method must be one of"),
        ("paper", {"penality": 3}, "no setting penality"),
        (canceller, {"penalty": 3}, "no setting penalty. Its settings: step"),
        (canceller, {"step": "big"}, "step must be a finite number"),
        ("paper", {"absolute": True, "loading": 1}, "give penalty and loading"),
        ("blend", {"absolute": True}, "no absolute C"),
    ],
)
def test_a_wrong_name_or_setting_is_refused(name, settings, message):
    with pytest.raises(InputError, match=message):
        Method(name, **settings)


def test_the_order_of_keywords_does_not_matter():
    assert Method("paper", given={}, penalty=5).penalty == 5
    old = Method("paper", tau=9)
    expected = Method("paper", tau=9, penalty=5)
    assert Method(given=old.given, penalty=5) == Method(penalty=5, given=old.given) == expected


def test_replace_keeps_a_chosen_value_that_equals_the_old_default():
    paper = Method("paper")
    shared = replace(paper, name="shared", penalty=paper.penalty, tau=paper.tau)
    assert (shared.penalty, shared.tau, shared.loading) == (50, 4, 0.01)
    assert replace(shared, tau=None).tau == 12
    assert asdict(shared)["penalty"] == 50
