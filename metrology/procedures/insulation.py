"""An insulation resistance beyond the megohmmeter's range, of which only a lower bound is known."""

from metrology.limits import below
from metrology.messages import Message, message
from metrology.report import Report


def judge_bound(report: Report, name: Message, bound: float, required: float, clause: str) -> Message | None:
    """Return why a reading of "> bound" ohms decides nothing, or None if it shows that the requirement is met."""
    if below(bound / 1e6, required / 1e6):
        return message(
            "%(clause)s: %(name)s reads > %(bound)s MΩ, which does not show whether it reaches %(required)s MΩ. "
            "Measure it on a higher range.",
            clause=clause,
            name=name,
            bound=bound / 1e6,
            required=required / 1e6,
        )
    report.within(name, bound / 1e6, "MΩ", low=required / 1e6)
    report.limits[-1]["is_lower_bound"] = True
    return None
