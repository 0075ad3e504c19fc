"""What a reviewer must hear of one session, on its own page and beside others."""

import json
from typing import Any

from calibrations import agreement, last_time
from calibrations.entry import runs
from calibrations.entry.work import Work
from calibrations.models import Session, Status
from calibrations.procedures import PROCEDURES
from calibrations.procedures.exhibits import prescribes_k
from calibrations.services import other_release
from common.wording import Text, joined
from metrology.monte_carlo import covers_too_little


def _cautions(session: Session, work: Work) -> list[Text]:
    """Return what building the worksheet warned of. Release 0.1 froze none, so its reviewer hears today's."""
    cautions = work.cautions
    if session.status == Status.SUBMITTED and session.submission:
        cautions = cautions | other_release.cautions(session.submission)
    return [joined(": ", work.layout.label_of(key), text) for key, text in cautions.items()]


def _should_change_k(session: Session, work: Work) -> bool:
    """Return whether U covers too little, and another k can be chosen, and no other warning says so already."""
    if not session.submission or prescribes_k(work):
        return False
    if any(finding["code"] == "coverage" for finding in work.result["findings"]):
        return False
    return any(map(covers_too_little, json.loads(session.submission.outcome.monte_carlo_json)))


def _not_applicable(work: Work) -> list[tuple[Text, str]]:
    """Return the checks that were left out, gathered under each reason."""
    by_reason: dict[str, list[Text]] = {}
    for what, why in work.waivers():
        by_reason.setdefault(why, []).append(what)
    return [(joined("; ", *names), why) for why, names in by_reason.items()]


def findings_of(session: Session, work: Work) -> dict[str, Any]:
    """Return what the template calibrations/findings.html needs."""
    return {
        "work": work,
        "conformity": PROCEDURES[session.procedure].conformity(work.result),
        "failures": work.findings("failure"),
        "warnings": [
            *work.findings("warning"),
            *_cautions(session, work),
            *work.warnings(),
            *agreement.departures(session, work),
            *last_time.warnings(session, work),
            *runs.disagreements(session, work.layout),
        ],
        "disagrees": session.status == Status.SUBMITTED and _should_change_k(session, work),
        "not_applicable": _not_applicable(work),
    }
