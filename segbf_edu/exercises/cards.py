"""The coloured cards on which checks and hints appear."""

import html
import re
from collections.abc import Callable, Sequence

# Tints are translucent and text inherits its colour, so cards suit light and dark themes.
GREEN = "#009E73"
ORANGE = "#E69F00"
BLUE = "#0072B2"


def show_card(colour: str, title: str, message: str, hints: Sequence[str] = ()) -> None:
    """Display a card. Each hint is folded inside the one before, so they open one at a time."""
    from IPython.display import display

    display(_card(colour, title, message, hints), raw=True)


def show_changeable_card(colour: str, title: str, message: str) -> Callable[[str, str, str], None]:
    """Display a card, and return a function that puts another in its place, from any cell."""
    from IPython.core.getipython import get_ipython
    from IPython.display import display

    if get_ipython() is None:  # a plain console cannot take back what it has shown
        show_card(colour, title, message)
        return show_card
    shown = display(_card(colour, title, message), raw=True, display_id=True)

    def replace(colour: str, title: str, message: str) -> None:
        shown.update(_card(colour, title, message), raw=True)

    return replace


def _card(colour: str, title: str, message: str, hints: Sequence[str] = ()) -> dict[str, str]:
    folded = ""
    for number, text in reversed(list(enumerate(hints, 1))):
        folded = (
            '<details style="margin-top:4px"><summary style="cursor:pointer;display:list-item">'
            f"Hint {number} of {len(hints)}</summary>{with_code(text)}{folded}</details>"
        )
    card = (
        f'<div class="tex2jax_ignore mathjax_ignore" style="border-left:4px solid {colour};'
        f'background:{colour}1a;padding:8px 12px;max-width:52em;line-height:1.5">'
        f"<b>{html.escape(title)}</b> {with_code(message)}{folded}</div>"
    )
    return {"text/html": card, "text/plain": f"{title} {message}"}


def with_code(text: str) -> str:
    """As HTML, with what stands between backticks set as code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text))
