"""A lesson's Markdown as HTML, with formulas drawn as SVG so that they need no script or font."""

import html
import re
from functools import cache

import ziamath
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

_SIZE = 17  # pixels, to match the text of page.css


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return formula(body, inline=True)

    def block_math(self, body: str) -> str:
        return f'<span class="display">{formula(body, inline=False)}</span>'


def prose_html(markdown: str) -> str:
    """Render a text cell."""
    renderer = _Renderer(escape=False, exclude_anchor_links=True)
    return MarkdownWithMath(renderer=renderer).render(markdown)


@cache
def formula(tex: str, *, inline: bool) -> str:
    """A formula on the text's baseline. Screen readers get its TeX."""
    tex = " ".join(tex.split())
    # As commands, these bars would be stretched to the height of the whole formula.
    plain = re.sub(r"\\Vert\b|\\\|", "{‖}", re.sub(r"\\[lr]?vert\b", "|", tex))
    drawing = ziamath.Latex(plain, size=_SIZE, inline=inline, margin=1)
    svg = drawing.svg()
    _, top, _, height = map(float, drawing.svgxml().attrib["viewBox"].split())
    attributes = (
        f'role="img" aria-label="{html.escape(tex)}" '
        f'style="vertical-align:{-(top + height):.1f}px" class="formula"'
    )
    return str(svg.replace("<svg ", f"<svg {attributes} ", 1))
