"""Tem hiệu chuẩn and tem kiểm định."""

from collections.abc import Sequence

from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from calibrations.entry.frozen import inputs_of
from calibrations.procedures import PROCEDURES
from certificates.documents.facts import with_dates
from certificates.documents.printing import pdf_of, qr_code
from certificates.models import Certificate
from common.errors import ConflictError
from instruments.outcomes import CONCERNS

LABELS_ON_A_SHEET = 24
MOST_LABELS = 10 * LABELS_ON_A_SHEET


def may_be_labelled(certificate: Certificate) -> bool:
    """Return whether a label would still be true of the instrument."""
    return certificate.status == "valid" and certificate.mark_removed_on is None and not certificate.later_concern


def _outcome_in_both_languages(certificate: Certificate) -> dict[str, str]:
    """Return the outcome by language; nothing for "calibrated", which the label's title says already."""
    words = {}
    if certificate.outcome != "calibrated":
        for language in ("vi", "en"):
            with translation.override(language):
                words[language] = str(certificate.outcome_badge)
    return words


def labels_pdf(certificates: Sequence[Certificate], on_a_sheet: bool, skipped: int = 0) -> bytes:
    """`skipped` places at the start of a sheet are left blank, for a sheet that is partly used."""
    if not certificates or not all(map(may_be_labelled, certificates)):
        raise ConflictError(_("Labels are only for valid certificates of instruments that passed."))
    labels: list[dict[str, object] | None] = [None] * skipped
    for certificate in certificates:
        session = certificate.session
        facts = with_dates(session.snapshot.facts)
        stamp = inputs_of(session.submission).text("stamp_number") if session.submission else ""
        label = facts | {"qr": qr_code(facts["verify_url"]), "stamp": stamp}
        label |= {"procedure": PROCEDURES[certificate.procedure], "is_concern": certificate.outcome in CONCERNS}
        labels.append(label | {"outcome": _outcome_in_both_languages(certificate)})
    with translation.override("vi"):
        return pdf_of(render_to_string("documents/labels.html", {"labels": labels, "on_a_sheet": on_a_sheet}))
