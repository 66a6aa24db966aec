"""Converts Markdown to HTML. Formulas are drawn as SVG, so they need no script or font."""

import base64
import html
import mimetypes
import os
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from urllib.parse import unquote

import ziamath
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from segbf_edu.errors import warn
from segbf_edu.files.paths import system_path

_SIZE = 17  # pixels, to match the text of page.css


class _Renderer(IPythonRenderer):
    def image(self, text: str, url: str, title: str | None = None) -> str:
        return f'<img alt="{html.escape(text)}" src="{html.escape(url)}">'

    def inline_math(self, body: str) -> str:
        return formula(body, inline=True)

    def block_math(self, body: str) -> str:
        parts = " ".join(formula(part, inline=False) for part in _side_by_side(body))
        return f'<span class="display">{parts}</span>'

    def latex_environment(self, name: str, body: str) -> str:
        bare = name.rstrip("*") == "equation"
        return self.block_math(body if bare else rf"\begin{{{name}}}{body}\end{{{name}}}")


def _side_by_side(tex: str) -> list[str]:
    r"""Split a line of formulas at each `\qquad` that is not inside a group."""
    parts = []
    start = 0
    depth = 0
    for token in re.finditer(r"\\[a-zA-Z]+|\\.|[{}]", tex):
        if token[0] in ("{", r"\left", r"\begin"):
            depth += 1
        elif token[0] in ("}", r"\right", r"\end"):
            depth -= 1
        elif token[0] == r"\qquad" and depth == 0:
            parts.append(tex[start : token.start()])
            start = token.end()
    return [part for part in (*parts, tex[start:]) if part.strip()]


def prose_html(
    markdown: str, folder: Path = Path(), attachments: Mapping[str, Mapping[str, str]] | None = None
) -> str:
    """Convert a text cell to HTML, and embed the pictures from `folder` or `attachments`."""

    def embed(image: re.Match[str]) -> str:
        name = unquote(html.unescape(image["source"]))
        path = system_path(folder / name)
        kind = mimetypes.guess_type(name)[0]
        data = ""
        if attached := (attachments or {}).get(name.removeprefix("attachment:")):
            kind, data = next(iter(attached.items()))
        elif not name.startswith("data:") and os.path.isfile(path):
            data = base64.b64encode(path.read_bytes()).decode()
        if not data:
            return image[0]
        return image["opening"] + f'"data:{kind};base64,{data}"'

    # Pictures are embedded here because nbconvert's embedding closes a <details> too early.
    text = MarkdownWithMath(_Renderer(escape=False, exclude_anchor_links=True)).render(markdown)
    return re.sub(r"""(?P<opening><img\b[^>]*?\bsrc=)(["'])(?P<source>.*?)\2""", embed, text)


@cache
def formula(tex: str, *, inline: bool) -> str:
    """Draw a TeX formula as an SVG on the text's baseline. Screen readers are given the TeX."""
    tex = " ".join(tex.split())
    # Write bars as characters: ziamath stretches \vert and \Vert to the formula's full height.
    plain = re.sub(r"\\[lr]?vert\b", "|", tex)
    plain = re.sub(r"\\Vert\b|\\\|", "{‖}", plain)
    # After a bracket, a minus is a sign, which ziamath would space as a subtraction.
    plain = re.sub(r"(?<=[\[(])-", "{-}", plain)
    try:
        drawing = ziamath.Latex(plain, size=_SIZE, inline=inline, margin=1)
        svg = drawing.svg()
    except Exception:  # the parser's errors have no common class
        message = f"The formula {tex} cannot be drawn, and is shown as it was typed."
        warn(message, stacklevel=1)
        return f"<code>{html.escape(tex)}</code>"
    _, top, width, height = map(float, drawing.svgxml().attrib["viewBox"].split())
    attributes = (
        f'role="img" aria-label="{html.escape(tex)}" '
        f'style="vertical-align:{-(top + height):.1f}px;--width:{width:.0f}px" class="formula"'
    )
    return str(svg.replace("<svg ", f"<svg {attributes} ", 1))
