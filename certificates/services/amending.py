"""Whether an amendment has anything new to issue."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.entry.frozen import approved_work
from calibrations.entry.work import Work
from calibrations.models import Session
from certificates.documents.changes import anything_changed, same_results
from certificates.documents.facts import own_facts, with_dates
from certificates.models import Certificate
from common.wording import Text, phrase


def _withdrawn_before(session: Session) -> list[Certificate]:
    """Return the certificates of this same work that somebody withdrew."""
    found = []
    later = session
    while earlier := later.amends:
        certificate = Certificate.objects.filter(session=earlier, ended="withdrawn").first()
        # An amendment that fails ends its original too. If that fail was the slip, the first results were right.
        failed = later != session and later.verdict == "fail"
        if certificate and not (failed and certificate.ended_because == later.amended_because):
            found.append(certificate)
        later = earlier
    return found


def why_not_issued(session: Session, work: Work, **_signal: Any) -> Text:
    """Return why an amendment can't be issued as it stands; empty if it can."""
    for certificate in _withdrawn_before(session):
        if same_results(approved_work(certificate.session), work):
            return phrase(
                "These are the results of certificate %(number)s, which was withdrawn (%(why)s). "
                "They can't be issued again unchanged: correct them, or cancel this amendment and calibrate anew.",
                number=certificate.number,
                why=certificate.ended_because,
            )
    original = session.amends
    assert original, "only an amendment is examined"
    if anything_changed(original, with_dates(original.snapshot.facts), own_facts(session, None, None), work):
        return ""
    return _(
        "This amendment changes nothing yet. "
        "Correct an entry, or the particulars of the customer, the instrument or a standard; or cancel it."
    )
