"""A session's documents as HTML, and HTML as PDF/A-3."""

import subprocess
import threading
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import segno
from django.conf import settings
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from calibrations import days
from calibrations.entry.layout import EXCLUDED
from calibrations.entry.work import Work
from calibrations.procedures import PROCEDURES, exhibits, workings
from certificates.documents import glyphs
from certificates.models import certificate_title
from common.models import StoredFile
from common.tables import Quantities, Table
from common.version import VERSION
from common.wording import Text, joined, phrase, show
from metrology.procedures import PROCEDURES as CALCULATIONS

ROUNDED_SINGLY = _("Each figure is rounded by itself, so a difference may be off by one in its last digit.")
_of_thread = threading.local()


def qr_code(url: str) -> str:
    return segno.make(url, error="m").png_data_uri(scale=6, border=2)


def logo_of(file_id: int | None) -> str:
    return StoredFile.objects.get(pk=file_id).data_uri if file_id else ""


def coverage_statement(tables: list[Table]) -> Text:
    if all(k == 2 for table in tables for k in table.k):
        return _(
            "U is the expanded uncertainty, with a coverage factor k = 2 for a coverage probability of about 95 %."
        )
    return _("U is the expanded uncertainty, with the coverage factor k shown, for a coverage probability of 95 %.")


def _replacing(replaced: Mapping[str, Any]) -> Text:
    if replaced.get("is_notice"):
        return phrase("This document replaces notice of failure %(number)s.", number=replaced["number"])
    return phrase("This document replaces certificate %(number)s.", number=replaced["number"])


def context_of(facts: Mapping[str, Any], work: Work) -> dict[str, Any]:
    procedure = PROCEDURES[work.result["procedure"]]
    tables = list(procedure.results(work))
    regime = work.layout.field_of("regime")
    rooms = days.conditions_of(work.worksheet, facts["performed_on"])
    return {
        **facts,
        "rooms": rooms,
        "days_of_work": days.span([room.day for room in rooms]),
        "logo": logo_of(facts["laboratory"]["logo_id"]),
        "qr": qr_code(facts["verify_url"]) if facts.get("verify_url") else "",
        "title": certificate_title(procedure.code),
        "replacing": _replacing(facts["replaces"]) if "replaces" in facts else "",
        "procedure": procedure,
        "method": CALCULATIONS[procedure.code].standard,
        "method_name": procedure.method_name(work),
        "method_description": procedure.method_description(work),
        "work": work,
        "entries": work.inputs.entries,
        "regime": regime.choices.get(work.inputs.text("regime")) if regime else None,
        "passed": work.result["verdict"] == "pass",
        "conformity": procedure.conformity(work.result),
        "tables": [table for table in tables if not table.long and not isinstance(table, Quantities)],
        "quantities": [table for table in tables if isinstance(table, Quantities)],
        "long_tables": [table for table in tables if table.long],
        "standards": exhibits.standards_table(work),
        "coverage": joined(" ", coverage_statement(tables), ROUNDED_SINGLY),
        "specification": facts["item"]["specification"] or show(procedure.specification(work)),
        "statements": procedure.statements(work) if work.result["verdict"] == "pass" else [],
        "failures": work.findings("failure"),
        "version": VERSION,
    }


def _budget_tables(budgets: Sequence[exhibits.Exhibit]) -> list[Table]:
    return [exhibit for exhibit in budgets if isinstance(exhibit, Table)]


def _record_context(facts: Mapping[str, Any], work: Work) -> dict[str, Any]:
    procedure, inspected = PROCEDURES[work.result["procedure"]], work.worksheet.get("inspection_passed")
    replaced = facts.get("replaces")
    U = work.result.get("reported", {}).get("U")
    method = CALCULATIONS[procedure.code].standard
    conclusion = (
        phrase("Passed, by %(method)s.", method=method)
        if work.result["verdict"] == "pass"
        else phrase("Failed, by %(method)s.", method=method)
    )
    form = procedure.record(work)
    return {
        "form": form,
        "inspected": inspected,
        "replacing": replaced and phrase("This document replaces record %(number)s.", number=replaced["record_number"]),
        "rounded_singly": ROUNDED_SINGLY,
        "U": U,
        "has_exclusions": any(key.startswith(EXCLUDED) for key in work.inputs.entries),
        "conclusion": conclusion,
        "readings": exhibits.readings_tables(work),
        "unused": exhibits.unused_table(work),
        "sources": exhibits.sources_table(work),
        "budgets": form["budgets"] if "budgets" in form else _budget_tables(procedure.budgets(work)),
        "checklist": workings.checklist_table(work),
        "plots": procedure.plots(work),
        "other_entries": exhibits.entries_table(work, for_record=True),
    }


def html_of(kind: str, facts: Mapping[str, Any], work: Work, **more: Any) -> str:
    """`kind` is certificate, record or notice."""
    with translation.override("vi"):
        if kind == "record":
            return render_to_string(
                PROCEDURES[work.result["procedure"]].record_template,
                context_of(facts, work) | _record_context(facts, work) | more,
            )
        return render_to_string(f"documents/{kind}.html", context_of(facts, work) | more)


@cache
def _stylesheets() -> list[Any]:
    from weasyprint import CSS

    return [
        CSS(string=(settings.ASSETS / "static/css" / name).read_text("utf-8")) for name in ("document.css", "paper.css")
    ]


def fonts_cover_vietnamese() -> bool:
    """Liberation before version 2 lacks most Vietnamese letters, which then come from another typeface."""
    command = ["fc-match", "--format=%{lang}", "Liberation Serif:lang=vi"]
    try:
        return "vi" in subprocess.run(command, capture_output=True, text=True, check=False).stdout.split("|")
    except OSError:
        return True  # without Fontconfig's tools there is no telling


def _fonts(html: str) -> Any:
    """Pango never frees all of a font configuration, so each thread keeps one: threads must not share it."""
    from weasyprint.text.fonts import FontConfiguration

    is_first = not hasattr(_of_thread, "fonts")
    if is_first or glyphs.uncommon_characters(html):
        # A configuration knows only the fonts of its time, and approval may have counted on one installed since.
        installed = glyphs.installed_fonts()
        if is_first or installed != _of_thread.installed:
            _of_thread.fonts, _of_thread.installed = FontConfiguration(), installed
    return _of_thread.fonts


def pdf_of(html: str, dcc: tuple[str, bytes] | None = None) -> bytes:
    # Loaded late: a web process that leaves rendering to a worker need not hold WeasyPrint in memory.
    from weasyprint import HTML, Attachment, URLFetcher

    attachments = []
    if dcc:
        attachments.append(
            Attachment(
                string=dcc[1], name=dcc[0], description="Digital Calibration Certificate", relationship="Alternative"
            )
        )
    # The default fetcher would embed any local file or address that found its way into the HTML.
    page = HTML(string=html, url_fetcher=URLFetcher(allowed_protocols=["data"]))
    return bytes(
        page.write_pdf(
            stylesheets=_stylesheets(), font_config=_fonts(html), pdf_variant="pdf/a-3b", attachments=attachments
        )
    )
