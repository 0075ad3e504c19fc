"""What a reviewer must hear of one session, on its own page and beside others."""

import json
from typing import Any

from calibrations import agreement, last_time
from calibrations.entry import runs
from calibrations.entry.work import Work
from calibrations.models import Session, Status
from calibrations.procedures import PROCEDURES
from calibrations.services import other_release
from common.wording import Text, joined
from metrology.monte_carlo import covers_too_little


def _cautions(session: Session, work: Work) -> list[Text]:
    """Return what building the worksheet warned of. Release 0.1 froze none, so its reviewer hears today's."""
    cautions = work.cautions
    if session.status == Status.SUBMITTED and session.submission:
        cautions = cautions | other_release.cautions(session.submission)
    return [joined(": ", work.layout.label_of(key), text) for key, text in cautions.items()]


def findings_of(session: Session, work: Work) -> dict[str, Any]:
    """Return what the template calibrations/findings.html needs."""
    checks = json.loads(session.submission.outcome.monte_carlo_json) if session.submission else []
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
        "disagrees": any(map(covers_too_little, checks)),
    }
