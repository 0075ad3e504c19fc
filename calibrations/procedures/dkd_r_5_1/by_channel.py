"""What the documents say of a logger's channels: their list, their statements, and their budgets side by side."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.procedures.exhibits import Exhibit, reported
from common.charts import Plot, Trace
from common.tables import Heading, Table
from common.wording import Text, digits, figure, joined, phrase
from metrology.messages import brief
from metrology.results import Budget, DkdPoint, DkdResult

CHANNELS_ACROSS_A_PAGE = 8
MOST_DOF_SHOWN = 9999


def title_of(name: str) -> Text:
    return phrase("Channel %(name)s", name=name) if name else ""


def unit_of_differences(unit: str) -> str:
    """Return the unit of errors and tolerances: beside a display's corrections in °C, they are in °C too."""
    return "°C" if unit == "°C" else "K"


def results_by_channel(result: DkdResult) -> dict[str, DkdResult]:
    """Return each channel's points, curve and conformity, as if it were an instrument by itself."""
    found = {}
    for channel in result.get("channels", ()):
        own = found[channel["name"]] = result.copy()
        del own["channels"]
        own["points"] = [point for point in result["points"] if point["channel"] == channel["name"]]
        if "curve" in channel:
            own["curve"] = channel["curve"]
        if "conformity" in channel:
            own["conformity"] = channel["conformity"]
    return found


def summary(result: DkdResult, outcomes: Mapping[str, Text]) -> Table:
    """Return the list of channels, with each one's probe, largest U and outcome in the words of `outcomes`."""
    channels, degrees = result["channels"], unit_of_differences(result["unit"])
    any_adjusted = any(channel["adjusted"] for channel in channels)
    is_judged = all("conformity" in channel for channel in channels)
    headings = [Heading(_("Channel")), Heading(_("Serial number of the probe")), Heading(_("Largest U"), degrees)]
    if any_adjusted and is_judged:
        headings += [Heading(_("As found")), Heading(_("Adjusted")), Heading(_("As left"))]
    elif any_adjusted or is_judged:
        headings.append(Heading(_("Adjusted") if any_adjusted else _("Conformity")))
    rows = []
    for channel in channels:
        row: list[Any] = [channel["name"], channel["probe"] or "—", reported(channel, "U")]
        if any_adjusted and is_judged:
            row.append(outcomes[channel["as_found"]])
        if any_adjusted:
            row.append(_("Yes") if channel["adjusted"] else _("No"))
        if is_judged:
            row.append(outcomes[channel["conformity"]["outcome"]])
        rows.append(row)
    return Table(_("Channels"), headings, rows)


def statements(result: DkdResult) -> list[Text]:
    """Return what was adjusted and what was not, and which channels decide the statement of conformity."""
    found: list[Text] = []
    if description := result.get("adjustment"):
        found.append(phrase("Adjustment: %(description)s", description=description))
    channels = result.get("channels", [])
    untouched = [channel["name"] for channel in channels if not channel["adjusted"]]
    if untouched and description:
        text = phrase(
            "Not adjusted: %(channels)s. Their results as found stand as their results as left.",
            channels=", ".join(untouched),
        )
        found.append(text)
    if any(channel["probe"] for channel in channels):
        found.append(_("Each channel's results hold only with the probe that is listed for it."))
    if channels and "conformity" in result:
        found.append(_("The instrument's outcome is that of its least favourable channel, as left."))
    return found


def errors_plot(points: Sequence[DkdPoint]) -> list[Exhibit]:
    """Return one plot with each channel's errors as left, and the tolerance."""
    if not points:
        return []
    traces = []
    for name in dict.fromkeys(point["channel"] for point in points):
        own = [point for point in points if point["channel"] == name]
        traces.append(Trace(name, [(point["temperature"], point["error"], point["U_kelvin"]) for point in own]))
    limits = sorted({(point["temperature"], point["tolerance"]) for point in points if "tolerance" in point})
    traces.append(Trace(_("Limit"), limits, "limit"))
    traces.append(Trace("", [(t, -limit) for t, limit in limits], "limit"))
    return [Plot(_("Errors"), "t (°C)", "K", traces, 520, 240)]


def _own_contributions(budget: Budget) -> dict[tuple[str, int], float]:
    """Return the thermometer's terms by name. Two of one name are told apart by their count."""
    seen: Counter[str] = Counter()
    found = {}
    for term in budget["terms"][budget["reference_terms"] :]:
        seen[term["name"]] += 1
        found[term["name"], seen[term["name"]]] = term["contribution"]
    return found


def _budgets_across(title: Text, pairs: Sequence[tuple[Budget, DkdPoint]]) -> Table:
    budgets = [budget for budget, _point in pairs]
    points = [point for _budget, point in pairs]
    unit = budgets[0]["unit"]
    contributions = [_own_contributions(budget) for budget in budgets]
    rows: list[list[Any]] = []
    if unit != "K":
        slopes = [figure(brief(abs(point["sensitivity"]))) for point in points]
        rows.append([joined(" ", _("Sensitivity"), f"({unit}/K)"), *slopes])
    of_temperature = [digits(abs(point["sensitivity"]) * point["u_temperature"], 3) for point in points]
    rows.append([_("Temperature of the thermometer"), *of_temperature])
    for key in dict.fromkeys(key for own in contributions for key in own):
        rows.append([_(key[0]), *(digits(own.get(key), 3) for own in contributions)])
    rows += [
        [_("Combined standard uncertainty"), *(digits(budget["u"], 3) for budget in budgets)],
        [_("Effective degrees of freedom"), *(degrees_of_freedom(budget) for budget in budgets)],
        ["k", *(figure(budget["k"]) for budget in budgets)],
        ["U", *(digits(budget["U"], 3) for budget in budgets)],
        [joined(" · ", "U", _("As stated")), *(reported(point, "U") for point in points)],
    ]
    headings = [Heading(_("Contribution"), unit), *(Heading(point["channel"]) for point in points)]
    return Table(title, headings, rows)


def budgets_across(place: Text, pairs: Sequence[tuple[Budget, DkdPoint]]) -> list[Table]:
    """Return one point's budgets with a column for each channel. The temperature's terms are the same for all."""
    title = joined(" · ", _("Contributions by channel"), place)
    starts = range(0, len(pairs), CHANNELS_ACROSS_A_PAGE)
    return [_budgets_across(title, pairs[start : start + CHANNELS_ACROSS_A_PAGE]) for start in starts]


def degrees_of_freedom(budget: Budget) -> Text:
    return "∞" if budget["dof"] is None or budget["dof"] > MOST_DOF_SHOWN else figure(budget["dof"], 0)
