import pytest

from segbf_edu import InputError, segmentation
from segbf_edu.exercises import show_side_by_side


def summed(values):
    """A docstring, which is left out."""
    total = 0  # start

    for value in values:
        total += value
    return total, "# <no comment>"


def squared(values):
    total = 0  # another comment
    for value in values:
        # Square it first.
        value = value**2
        total += value
    return total


def test_only_lines_whose_code_differs_are_marked(shown):
    show_side_by_side(summed, squared)
    assert shown[0]["text/plain"].splitlines() == [
        "  total = 0",
        "  for value in values:",
        ">     value = value**2",
        "      total += value",
        '< return total, "# <no comment>"',
        "> return total",
    ]
    page = shown[0]["text/html"]
    assert page.count("background:#fff3c4") == 3
    assert "# another comment" in page and "# Square it first." in page
    assert "summed(values)" in page and "&lt;no comment&gt;" in page
    assert "docstring" not in page
    assert page.count("&nbsp;&nbsp;&nbsp;&nbsp;total") == 2, "indentation that needs no style"


def test_the_two_searches_share_their_update_and_differ_in_their_decision(shown):
    show_side_by_side(segmentation.offline, segmentation.online)
    marks = {line[1:].strip(): line[0] for line in shown[0]["text/plain"].splitlines()}
    assert marks["candidate.learn(x)"] == marks["E[n] = E_total[best]"] == " "
    assert (marks["back[n] = best"], marks["if best - cur > tau:"]) == ("<", ">")


@pytest.mark.parametrize("wrong", [len, 3, segmentation.Candidate, lambda x: x])
def test_anything_but_a_function_with_source_is_refused(wrong):
    with pytest.raises(InputError, match="two functions"):
        show_side_by_side(summed, wrong)
