"""HTML tables and Excel 2003 XML, which loggers and web systems export under the name .xls."""

import re
from typing import Any

from lxml import etree

from metrology.messages import message

from .decoding import not_a_table
from .errors import ReadError
from .html_tables import HtmlTables
from .model import Sheet
from .notes import place
from .xml_workbooks import NAMESPACE, XmlWorkbook

_TAG_AT_START = re.compile(
    r"\s*<(?:\?xml|!doctype|!--|(?:html|table|meta|head|body|style|div|h\d|p|b|br|center|font|span|title|link|script|form|(?:\w+:)?workbook)[\s/>])",
    re.IGNORECASE,
)
_WORKBOOK = re.compile(rf"<(?:\w+:)?Workbook\s[^<>]{{0,2000}}{NAMESPACE}")
_TABLE = re.compile(r"<table[\s>]", re.IGNORECASE)
_CHUNK = 1 << 16


def is_markup(text: str) -> bool:
    return _TAG_AT_START.match(text) is not None


def _parsed(parser: Any, text: str) -> list[Sheet]:
    """In pieces, so that passing a limit stops the parser at once."""
    for start in range(0, len(text), _CHUNK):
        parser.feed(text[start : start + _CHUNK].encode())
    sheets: list[Sheet] = parser.close()
    return sheets


def markup_sheets(text: str) -> list[Sheet]:
    target: Any
    try:
        if _WORKBOOK.search(text[:_CHUNK]):
            target = XmlWorkbook()
            return _parsed(
                etree.XMLParser(target=target, encoding="utf-8", resolve_entities=False, no_network=True), text.lstrip()
            )
        if _TABLE.search(text):
            target = HtmlTables()
            # A number that the end of the file cuts off must not pass for a shorter one.
            ending = "" if text.rstrip().endswith(">") else "…"
            return _parsed(etree.HTMLParser(target=target, encoding="utf-8", no_network=True), text + ending)
    except etree.XMLSyntaxError as error:
        detail = message(
            "%(place)s: the file is damaged or cut off here. Export it again.", place=place([error.lineno or 1])
        )
        raise ReadError(detail) from error
    raise not_a_table()
