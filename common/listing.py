"""Every list in the product: searched, filtered, sorted, paged and exported in one way.

Pages are not counted. COUNT(*) reads the whole table, and would make each list slower with every year of work.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import django_filters
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from common import exports, search_index
from common.forms import DayField
from common.text import fold
from common.wording import Text

PAGE_SIZE = 50
MOST_WORDS = 8
Row = TypeVar("Row", bound=Model)


class Link(NamedTuple):
    text: Any
    url: str

    def __str__(self) -> str:
        return str(self.text)


class Action(Link):
    """A link that does something, such as a download. In a list it stays a link of its own beside the row's."""

    __slots__ = ()


class Badge(NamedTuple):
    """A status in words; the tone (good, bad, warn, info or none) only adds colour."""

    text: Text
    tone: str = ""

    def __str__(self) -> str:
        return str(self.text)


class Column(NamedTuple):
    heading: Text
    value: Callable[[Any], Any]
    sort: str = ""
    only_exported: bool = False


def on_page(columns: Sequence[Column]) -> list[Column]:
    """Return the columns that a page shows. An export has them all."""
    return [column for column in columns if not column.only_exported]


def link(obj: Any, text: Any = None) -> Link:
    return Link(obj if text is None else text, obj.get_absolute_url())


def matching(rows: QuerySet[Row], query: str, field: str = "search_text") -> QuerySet[Row]:
    """The rows that hold every word of the query, whatever its accents or case."""
    words = fold(query).split()[:MOST_WORDS]
    if field == "search_text" and (ids := search_index.few_holding(rows.model, words)) is not None:
        rows = rows.filter(pk__in=ids)
    for word in words:
        rows = rows.filter(**{f"{field}__contains": word})
    return rows


class DayFilter(django_filters.DateFilter):  # type: ignore[misc]
    field_class = DayField


class Filters(django_filters.FilterSet):  # type: ignore[misc]
    """Serves a list's page and its API route alike."""

    search_field = "search_text"
    q = django_filters.CharFilter(label=_("Search"), method="search")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for choice in self.filters.values():
            if isinstance(choice, django_filters.ChoiceFilter):
                choice.extra["empty_label"] = _("All")

    def search(self, rows: QuerySet[Row], name: str, query: str) -> QuerySet[Row]:
        return matching(rows, query, self.search_field)


def tabulate(rows: Iterable[Any], columns: Sequence[Column]) -> dict[str, Any]:
    """The context of `common/rows.html`."""
    return {
        "headings": [{"text": column.heading} for column in columns],
        "rows": [[(column.heading, column.value(row)) for column in columns] for row in rows],
    }


def list_page(
    request: HttpRequest,
    title: Text,
    rows: QuerySet[Any],
    columns: Sequence[Column],
    filters: type[Filters] | None = None,
    template: str = "common/list.html",
    **context: Any,
) -> HttpResponseBase:
    """`context` may give `actions` and `tabs` (Links), `empty` (what an empty list says) and `intro`."""
    filtered = filters(request.GET, rows) if filters else None
    rows = filtered.qs if filtered else rows
    sort = request.GET.get("sort", "")
    if sort and sort.removeprefix("-") in {column.sort for column in columns} - {""}:
        rows = rows.order_by(sort, "-pk" if sort.startswith("-") else "pk")
    if (form := request.GET.get("export")) in exports.FORMATS:
        values = ([column.value(row) for column in columns] for row in rows.iterator(2000))
        return exports.export(str(title), form, [(str(title), chain([[c.heading for c in columns]], values))])
    wanted = request.GET.get("page", "1")
    page = max(int(wanted), 1) if wanted.isdecimal() and len(wanted) < 7 else 1
    found = list(rows[(page - 1) * PAGE_SIZE : page * PAGE_SIZE + 1])
    columns = on_page(columns)
    listed = tabulate(found[:PAGE_SIZE], columns)
    for heading, column in zip(listed["headings"], columns, strict=True):
        if column.sort:
            heading["sort"] = f"-{column.sort}" if sort == column.sort else column.sort
            heading["order"] = {column.sort: "ascending", f"-{column.sort}": "descending"}.get(sort)
    paging = {"page": page, "previous": page - 1, "next": page + 1 if len(found) > PAGE_SIZE else 0}
    filter_form = filtered.form if filtered else None
    return render(request, template, {"title": title, "listed": listed, "filters": filter_form, **paging, **context})
