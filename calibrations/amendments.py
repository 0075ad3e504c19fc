"""What technician and reviewer must hear about an amendment: that it changes nothing, or its original is withdrawn."""

from calibrations.entry.work import Work
from calibrations.models import Session
from calibrations.signals import amendment_examined
from common.wording import Text, phrase

WITHDRAWAL = "withdrawal"
"""Among the codes that a reviewer accepts: they have read why the original was withdrawn."""


def warnings(session: Session) -> list[Text]:
    """Return the withdrawal of the certificate that this session amends, with its reason; else nothing."""
    original = getattr(session.amends, "certificate", None)
    if original is None:
        return []
    original.refresh_from_db(fields=["ended", "ended_on", "ended_because"])
    if original.ended != "withdrawn":
        return []
    return [
        phrase(
            "Certificate %(number)s, which this amends, was withdrawn on %(day)s: %(why)s",
            number=original.number,
            day=original.ended_on,
            why=original.ended_because,
        )
    ]


def problems(session: Session, work: Work) -> list[Text]:
    """Return why this amendment can't be approved as it stands; nothing for a session that amends none."""
    if not session.amends_id or work.result["verdict"] == "incomplete":
        return []
    answers = amendment_examined.send(Session, session=session, work=work)
    return [problem for _receiver, problem in answers if problem]
