from django import template
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from calibrations.entry.work import Work
from calibrations.models import Session
from certificates.documents.facts import gather
from certificates.documents.printing import context_of
from common.tables import Heading, Table

register = template.Library()


@register.simple_tag
def draft_document(session: Session, work: Work) -> SafeString:
    """The certificate, or the notice of failure, just as approval would print it."""
    kind = "certificate" if work.result["verdict"] == "pass" else "notice"
    with translation.override("vi"):
        context = context_of(gather(session, work, None, None), work) | {"draft": True, "long_tables": []}
        return render_to_string(f"documents/{kind}_body.html", context)


@register.simple_tag
def amended_entries(session: Session, work: Work) -> Table:
    changes = gather(session, work, None, None)["replaces"]["changes"]
    headings = [Heading(name) for name in (_("Entry"), _("Before"), _("After"))]
    rows = [[text or "—" for text in change[translation.get_language()]] for change in changes]
    return Table(_("What changed, and why"), headings, rows, [session.amended_because])
