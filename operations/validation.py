"""The validation report: published examples, computed by this installation."""

import platform
from importlib.metadata import version
from typing import Any

from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from accounts.models import Laboratory, User
from certificates.documents.printing import logo_of, pdf_of
from common import clock
from common.downloads import PDF, download
from common.listing import Badge
from common.tables import Heading, Table
from common.version import VERSION
from common.wording import figure, phrase
from metrology.messages import brief
from metrology.published import comparisons


def report() -> dict[str, Any]:
    found = comparisons()
    rows = [
        [
            c.source,
            c.quantity,
            figure(c.expected),
            figure(brief(c.computed, 10 if c.tolerance < 1e-6 * abs(c.expected) else 7)),
            figure(c.tolerance),
            Badge(_("Agrees"), "success") if c.agrees else Badge(_("Differs"), "bad"),
        ]
        for c in found
    ]
    names = (_("Publication"), _("Quantity"), _("Expected"), _("Computed"), _("Tolerance ±"), _("Outcome"))
    software = ", ".join(
        [f"Python {platform.python_version()}", *(f"{name} {version(name)}" for name in ("numpy", "scipy"))]
    )
    return {
        "table": Table(_("Published examples"), [Heading(name) for name in names], rows),
        "summary": phrase(
            "%(good)s of %(all)s published figures are reproduced.", good=sum(c.agrees for c in found), all=len(found)
        ),
        "all_agree": all(comparison.agrees for comparison in found),
        "software": f"Labsite {VERSION}; {software}",
        "at": clock.now(),
    }


def report_pdf(by: User) -> HttpResponse:
    laboratory = Laboratory.current()
    with translation.override("vi"):
        context = {"laboratory": laboratory, "logo": logo_of(laboratory.logo_id), "by": by, **report()}
        pdf = pdf_of(render_to_string("documents/validation.html", context))
    return download(f"labsite-{VERSION}-validation.pdf", pdf, PDF)
