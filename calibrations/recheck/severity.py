"""How much a correction matters to the customer, so that the worst is seen first."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from calibrations.channel_results import by_channel
from calibrations.entry.work import Work
from calibrations.procedures import PROCEDURES
from calibrations.recheck.printed import blockers, changes
from common.wording import show
from metrology.movement import in_pairs

# Rounding alone may lower a stated U by up to 5 %; one that was short by more than that was understated.
UNDERSTATED = 1.05


class Severity(models.IntegerChoices):
    """The numbers are stored. The gaps leave room for more kinds."""

    NONE = 0, _("Nothing differs")
    FIGURES = 10, _("Printed figures differ")
    UNDERSTATED = 20, _("U was too small")
    BEYOND_U = 30, _("Result off by more than its U")
    BLOCKED = 40, _("Would be blocked today")
    CONFORMITY = 50, _("Conformity changes")
    NOW_PASSES = 60, _("Failed, but would pass")
    NOW_FAILS = 70, _("Passed, but would fail")

    @property
    def tone(self) -> str:
        if self >= Severity.BEYOND_U:
            return "bad"
        return "warn" if self == Severity.UNDERSTATED else ""


def moves(old: Work, new: Work) -> tuple[list[float], list[float]]:
    """How far each point moved, in multiples of its old U; and each new U over the old. Neither list is empty."""
    procedure = PROCEDURES[old.result["procedure"]]
    shifts, U_ratios = [0.0], [1.0]
    for before, after in in_pairs(procedure.responses(old.result), procedure.responses(new.result)):
        if before.U:
            shifts.append(abs(after.kelvins_from(before)) / before.U)
            U_ratios.append(after.U / before.U)
    return shifts, U_ratios


def weigh(old: Work, new: Work) -> tuple[Severity, float]:
    """The worst effect, and the largest move of a result or of its U, in multiples of the U that was stated."""
    was, now = old.result["verdict"], new.result["verdict"]
    if now == "incomplete":
        return Severity.BLOCKED, 0.0
    procedure = PROCEDURES[old.result["procedure"]]
    shifts, U_ratios = moves(old, new)
    new_channels, is_conformity_changed = by_channel(new.result), False
    for channel, before in by_channel(old.result).items():
        after = new_channels.get(channel, before)
        old_curve, new_curve = (result.get("curve", {}).get("table", ()) for result in (before, after))
        for old_row, new_row in zip(old_curve, new_curve, strict=False):
            if old_row["U_kelvin"]:
                U_ratios.append(new_row["U_kelvin"] / old_row["U_kelvin"])
        if show(procedure.conformity(before)) != show(procedure.conformity(after)):
            is_conformity_changed = True
    size = max(*shifts, *(abs(ratio - 1) for ratio in U_ratios))

    # Where a link of the chain is missing, today's figures lack it too, and their verdict means nothing.
    if blockers(new):
        return Severity.BLOCKED, size
    if not changes(old, new):
        return Severity.NONE, 0.0
    if was != now:
        return (Severity.NOW_FAILS if now == "fail" else Severity.NOW_PASSES), size
    if is_conformity_changed:
        return Severity.CONFORMITY, size
    if max(shifts) > 1:
        return Severity.BEYOND_U, size
    return (Severity.UNDERSTATED if max(U_ratios) > UNDERSTATED else Severity.FIGURES), size
