"""The coloured cards on which checks and hints appear."""

import html
import re
from collections.abc import Sequence

# Tints are translucent and text inherits its colour, so cards suit light and dark themes.
GREEN, ORANGE, BLUE = "#009E73", "#E69F00", "#0072B2"


def show_card(colour: str, title: str, message: str, hints: Sequence[str] = ()) -> None:
    """Display a card. Each hint is folded inside the one before, so they open one at a time."""
    from IPython.display import display

    folded = ""
    for number, text in reversed(list(enumerate(hints, 1))):
        folded = (
            '<details style="margin-top:4px"><summary style="cursor:pointer;display:list-item">'
            f"Hint {number} of {len(hints)}</summary>{_markup(text)}{folded}</details>"
        )
    card = (
        f'<div class="tex2jax_ignore mathjax_ignore" style="border-left:4px solid {colour};'
        f'background:{colour}1a;padding:8px 12px;max-width:52em;line-height:1.5">'
        f"<b>{html.escape(title)}</b> {_markup(message)}{folded}</div>"
    )
    display({"text/html": card, "text/plain": f"{title} {message}"}, raw=True)


def _markup(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text))
