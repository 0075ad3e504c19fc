"""Filters and tags that every template has."""

import re
from datetime import date
from typing import Any

from django import template
from django.utils import translation
from django.utils.html import conditional_escape, format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe

from common import icons, wording
from common.charts import Bars, Plot
from common.listing import Badge, Link, link
from common.tables import Quantities, Table
from common.wording import Excluded, Figure, LowerBound

register = template.Library()
register.filter("show", wording.show)
register.simple_tag(icons.inline, name="icon")
_SUBSCRIPTED = re.compile(r"\b(u|R|t)_((?:ch|bk|A|B)\d?|c|TPW|min|max)(?![A-Za-z0-9_])")
_FIGURE_SPACE, _POINT_SPACE = "\u2007", "\u2008"
_UNIT_SPACE = "\N{NO-BREAK SPACE}"
LONGEST_UNBROKEN, _SHORT = 16, ' class="short"'
PRINTED_SIDE_BY_SIDE = 2
PRINTED_ROWS_A_PAGE = 62


@register.filter
def number(value: float | str | None) -> str:
    return "" if value is None else wording.readable(value)


@register.filter
def cell(value: Any) -> SafeString:
    if isinstance(value, Link):
        return format_html('<a href="{}">{}</a>', value.url, wording.show(value.text))
    if isinstance(value, Badge):
        return format_html('<span class="badge {}">{}</span>', value.tone, value.text)
    if isinstance(value, Excluded):
        return format_html("<del>{}</del>", wording.show(value))
    return conditional_escape(
        value if isinstance(value, SafeString) or hasattr(type(value), "__html__") else wording.show(value)
    )


@register.filter
def linked(obj: Any) -> Link | None:
    return link(obj) if obj else None


@register.filter
def one_line(text: str) -> str:
    return " ".join(text.split())


@register.simple_tag
def fact(name: Any, value: Any, unit: str = "") -> SafeString:
    """One line of a list of facts; nothing where there is no value."""
    if value is None or value == "":
        return SafeString()
    return format_html("<div><dt>{}</dt><dd>{} {}</dd></div>", name, cell(value), unit)


@register.filter
def body_rows(rows: list[list[tuple[Any, Any]]]) -> SafeString:
    """A list's rows. In Python, since fifty rows of template tags would be most of the page's time.

    A row is one link: its first. Another record named in it is plain text, and only an `Action` stays a link.
    """
    headings = [conditional_escape(heading) for heading, _value in rows[0]] if rows else []
    lines = []
    for row in rows:
        cells, is_linked = [], False
        for heading, (_heading, value) in zip(headings, row, strict=True):
            # A number such as BB-2026-0001 must not break at its hyphens.
            is_short = isinstance(value, str | Link | date) and len(str(value)) <= LONGEST_UNBROKEN
            if type(value) is not Link:
                content = cell(value)
            elif is_linked:
                content = cell(value.text)
            else:
                content = format_html('<a class="row-link" href="{}">{}</a>', value.url, wording.show(value.text))
                is_linked = True
            cells.append(f'<td data-heading="{heading}"{_SHORT if is_short else ""}>{content}</td>')
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return mark_safe("".join(lines))


@register.filter
def symbols(value: Any) -> SafeString:
    """u_ch1 with its subscript."""
    return mark_safe(_SUBSCRIPTED.sub(r"\1<sub>\2</sub>", cell(value)))


def _in(language: str, value: Any) -> SafeString:
    with translation.override(language):
        return symbols(value)


@register.filter
def beside(vietnamese: str, english: str) -> SafeString:
    """Vietnamese, with smaller English beneath where it differs by more than its decimal marks."""
    is_same = vietnamese.replace(",", ".") == english.replace(",", ".")
    return symbols(vietnamese) if is_same else prescribed(symbols(vietnamese), symbols(english))


@register.filter
def both(value: Any) -> SafeString:
    return _in("vi", value) if isinstance(value, date) else beside(_in("vi", value), _in("en", value))


@register.simple_tag
def label(text: str) -> SafeString:
    """A printed label in both languages. Give a literal, so that the catalogue finds it."""
    return both(translation.gettext_lazy(text))


@register.simple_tag
def prescribed(vietnamese: str, english: str) -> SafeString:
    """A label whose Vietnamese a procedure's form prescribes, so no translator may reword it."""
    return format_html('{}<span class="en" lang="en"> {}</span>', vietnamese, english)


def _aligned(table: Table) -> list[list[tuple[Any, bool]]]:
    """Figures padded on the right, so that right-aligned cells line up on the decimal mark."""

    def decimals(value: Any) -> int:
        """The characters after the decimal mark. In a whole number with a unit, the space stands for the mark."""
        if not isinstance(value, Figure) or "E" in value.upper():
            return 0
        return len(value.partition("." if "." in value else _UNIT_SPACE)[2])

    widest = [
        0 if isinstance(table, Quantities) else max(map(decimals, column)) for column in zip(*table.rows, strict=True)
    ]

    def padded(value: Any, width: int) -> Any:
        if not isinstance(value, Figure) or not value or "E" in value.upper() or decimals(value) >= width:
            return value
        lacks_a_mark = "." not in value and _UNIT_SPACE not in value
        return type(value)(value + _POINT_SPACE * lacks_a_mark + _FIGURE_SPACE * (width - decimals(value)))

    return [
        [(padded(v, width), isinstance(v, Figure | LowerBound)) for v, width in zip(row, widest, strict=True)]
        for row in table.rows
    ]


@register.inclusion_tag("common/exhibit.html")
def exhibit(item: Table | Plot | Bars, printed: bool = False) -> dict[str, Any]:
    """A table or a chart. Printed, its words come in both languages."""
    word = both if printed else symbols
    if not isinstance(item, Table):
        return {"title": word(item.title), "svg": item.svg()}
    context = {"title": word(item.title), "notes": [word(note) for note in item.notes], "long": item.long}
    if item.long and printed:
        return context | {"pages": _as_tabbed_text(item), "columns": len(item.headings)}
    headings = [(word(heading.text), heading.unit, item.numeric(index)) for index, heading in enumerate(item.headings)]

    def row_html(row: list[tuple[Any, bool]]) -> SafeString:
        cells = ((mark_safe(' class="n"'), cell(v)) if numeric else ("", word(v)) for v, numeric in row)
        return format_html_join("", "<td{}>{}</td>", cells)

    return context | {"headings": headings, "rows": [row_html(row) for row in _aligned(item)]}


def _as_tabbed_text(table: Table) -> list[list[str]]:
    """Pages of side-by-side blocks. Each figure is padded on the left, since tab stops align left."""
    rows = [[wording.show(value) for value, _ in row] for row in _aligned(table)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["\t".join(v.rjust(width, _FIGURE_SPACE) for v, width in zip(row, widths, strict=True)) for row in rows]
    head = ["\t".join(str(h.text) for h in table.headings), "\t".join(h.unit for h in table.headings)]
    per_block = min(PRINTED_ROWS_A_PAGE, -(-len(lines) // PRINTED_SIDE_BY_SIDE))
    blocks = ["\n".join(head + lines[start : start + per_block]) for start in range(0, len(lines), per_block)]
    return [blocks[start : start + PRINTED_SIDE_BY_SIDE] for start in range(0, len(blocks), PRINTED_SIDE_BY_SIDE)]
