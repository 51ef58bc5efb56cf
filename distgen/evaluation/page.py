"""Self-contained HTML pages. A string is always text; only what `tag` has built counts as markup."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TypeAlias

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"  # no script, and nothing from elsewhere
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 62rem; margin: 1.5rem auto;
  padding: 0 1rem }
h1 { font-size: 1.3rem } h2 { font-size: 1rem; margin: 1.4rem 0 .4rem; color: #4a5568 }
table { border-collapse: collapse; width: 100% }
th, td { text-align: start; vertical-align: top; padding: .25rem .6rem; border-bottom: 1px solid #e2e6ec }
th { font-weight: 600; color: #4a5568 } td { overflow-wrap: anywhere }
code { font: .88em ui-monospace, monospace; white-space: pre-wrap }
.number { text-align: end; font-variant-numeric: tabular-nums; white-space: nowrap }
.note { color: #5b6675 } .warning { color: #9a3412 }
"""
_VOID = ("meta", "img", "br")


class Markup(str):
    """HTML in which all text has been escaped."""


Content: TypeAlias = "str | Iterable[Content]"


def tag(name: str, /, *content: Content, **attributes: object) -> Markup:
    """In an attribute's name, a final underscore is dropped and the others become hyphens."""
    listed = "".join(f' {key.rstrip("_").replace("_", "-")}="{escape(str(v))}"' for key, v in attributes.items())
    return Markup(f"<{name}{listed}>" + ("" if name in _VOID else f"{_html(content)}</{name}>"))


def table(headings: Sequence[str], rows: Iterable[Sequence["Content | float"]]) -> Markup:
    """Numbers go to the right, and so do their columns' headings."""
    listed = list(rows)
    numeric = [any(isinstance(row[n], int | float) for row in listed) for n in range(len(headings))]
    head = (tag("th", heading, class_="number" * flag) for heading, flag in zip(headings, numeric, strict=True))
    return tag("table", tag("tr", head), (tag("tr", map(_cell, row)) for row in listed))


def page(title: str, *content: Content, style: str = "") -> str:
    """`style` is CSS of ours, never a user's."""
    head = (
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("title", title),
        tag("style", Markup(_STYLE + style)),
    )
    return f"<!doctype html>\n{tag('html', tag('head', head), tag('body', tag('h1', title), content))}\n"


def _cell(content: "Content | float") -> Markup:
    if isinstance(content, int | float):
        return tag("td", f"{content:,.2f}" if isinstance(content, float) else f"{content:,}", class_="number")
    return tag("td", content, dir="auto")


def _html(content: Content) -> str:
    if isinstance(content, str):
        return content if isinstance(content, Markup) else escape(content)
    return "".join(map(_html, content))
