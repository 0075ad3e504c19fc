"""What a calibration says of the instrument, in the customer's terms.

The verdict says only whether the work ends in a certificate. The outcome also says whether a requirement was met.
"""

from django.utils.translation import gettext_lazy as _

from common.listing import Badge
from common.wording import joined

BADGES = {
    "pass": Badge(_("Pass"), "good"),  # within the limits that the procedure itself sets
    "conforms": Badge(_("Conforms"), "good"),  # within the tolerance that the customer stated
    "calibrated": Badge(_("Calibrated")),  # measured, with no requirement to meet
    "conditional-pass": Badge(_("Conditionally conforms"), "warn"),
    "conditional-fail": Badge(_("Conditionally does not conform"), "bad"),
    "nonconforming": Badge(_("Does not conform"), "bad"),
    "fail": Badge(_("Fail"), "bad"),  # no certificate, but a notice of failure
    "incomplete": Badge(_("Incomplete")),
}
MET = ("pass", "conforms")
CONCERNS = ("conditional-pass", "conditional-fail", "nonconforming")
"""The outcomes that get a certificate although the instrument was not shown to be within its tolerance."""

CONFORMITY_OF = {
    "conforms": "pass",
    "conditional-pass": "conditional-pass",
    "conditional-fail": "conditional-fail",
    "nonconforming": "fail",
}
"""For each outcome that rests on a statement of conformity, that statement as results and the API spell it."""
OUTCOME_OF_CONFORMITY = {conformity: outcome for outcome, conformity in CONFORMITY_OF.items()}

NOT_MET = "not-met"
"""In a filter: a fail, or any of the concerns."""
CHOICES = [(code, badge.text) for code, badge in BADGES.items() if code != "incomplete"]
FILTER_CHOICES = [(NOT_MET, _("Any that failed or did not fully conform")), *CHOICES]
CONFORMITY_CHOICES = [(conformity, BADGES[code].text) for code, conformity in CONFORMITY_OF.items()]


def meant_by(choice: str) -> tuple[str, ...]:
    """Return the outcomes that one of `FILTER_CHOICES` stands for."""
    return (*CONCERNS, "fail") if choice == NOT_MET else (choice,)


def with_outcome(standing: Badge, outcome: str) -> Badge:
    """Return an instrument's standing by its dates, as its latest outcome qualifies it.

    Being in date does not make an instrument good: it is green only if it also met a requirement.
    """
    if outcome in CONCERNS:
        concern = BADGES[outcome]
        if standing.tone in ("good", ""):
            return concern
        worse_tone = "bad" if standing.tone == "bad" else concern.tone
        return Badge(joined(" · ", concern.text, standing.text), worse_tone)
    if standing.tone == "good" and outcome not in MET:
        return BADGES["calibrated"] if outcome == "calibrated" else Badge(standing.text)
    return standing
