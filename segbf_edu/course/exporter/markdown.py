"""A lesson's Markdown as HTML, with formulas drawn as SVG so that they need no script or font."""

import base64
import html
import mimetypes
import os
import re
import warnings
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import ziamath
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from segbf_edu.errors import InputWarning

_SIZE = 17  # pixels, to match the text of page.css


class _Renderer(IPythonRenderer):
    def image(self, text: str, url: str, title: str | None = None) -> str:
        return f'<img alt="{html.escape(text)}" src="{html.escape(url)}">'

    def inline_math(self, body: str) -> str:
        return formula(body, inline=True)

    def block_math(self, body: str) -> str:
        return f'<span class="display">{formula(body, inline=False)}</span>'

    def latex_environment(self, name: str, body: str) -> str:
        bare = name.rstrip("*") == "equation"
        return self.block_math(body if bare else rf"\begin{{{name}}}{body}\end{{{name}}}")


def prose_html(markdown: str, folder: Path = Path(), attachments: Any = None) -> str:
    """Render a text cell, with the pictures that it takes from `folder` or has attached."""

    def embed(image: re.Match[str]) -> str:
        name = unquote(html.unescape(image[3]))
        kind, data = mimetypes.guess_type(name)[0], ""
        if attached := (attachments or {}).get(name.removeprefix("attachment:")):
            kind, data = next(iter(attached.items()))
        elif not name.startswith("data:") and os.path.isfile(folder / name):
            data = base64.b64encode((folder / name).read_bytes()).decode()
        return f'{image[1]}"data:{kind};base64,{data}"' if data else image[0]

    # nbconvert's own embedding would close a <details> at the end of its first line.
    text = MarkdownWithMath(_Renderer(escape=False, exclude_anchor_links=True)).render(markdown)
    return re.sub(r"""(<img\b[^>]*?\bsrc=)(["'])(.*?)\2""", embed, text)


@cache
def formula(tex: str, *, inline: bool) -> str:
    """A formula on the text's baseline. Screen readers get its TeX."""
    tex = " ".join(tex.split())
    # As commands, these bars would be stretched to the height of the whole formula.
    plain = re.sub(r"\\Vert\b|\\\|", "{‖}", re.sub(r"\\[lr]?vert\b", "|", tex))
    try:
        drawing = ziamath.Latex(plain, size=_SIZE, inline=inline, margin=1)
        svg = drawing.svg()
    except Exception:  # the parser's errors have no common class
        message = f"The formula {tex} cannot be drawn, and is shown as it was typed."
        warnings.warn(message, InputWarning, stacklevel=1)
        return f"<code>{html.escape(tex)}</code>"
    _, top, _, height = map(float, drawing.svgxml().attrib["viewBox"].split())
    attributes = (
        f'role="img" aria-label="{html.escape(tex)}" '
        f'style="vertical-align:{-(top + height):.1f}px" class="formula"'
    )
    return str(svg.replace("<svg ", f"<svg {attributes} ", 1))
