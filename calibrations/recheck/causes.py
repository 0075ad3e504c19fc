"""Why today's rules give other figures, found by comparing the two worksheets and results."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.entry.work import Work
from calibrations.recheck.printed import blockers, changes
from calibrations.recheck.severity import moves
from common.wording import Text, phrase

ROUNDING_NOISE = 1e-9
NOTICEABLE = 0.01  # of U, which is printed to two digits
Path = tuple[str, ...]

DRIFT = _(
    "A standard's drift is now taken at the place where it was used, "
    "and is the larger of its history and the maker's figure."
)
CORRECTION = _("A standard's table of corrections is now entered at the mean reading, not at the nominal point.")
READOUT = _("The readout is now counted, whichever unit it shows: its correction, U, drift and resolution.")
STANDARD = _("A standard's U, or a bath's stability or uniformity, is now taken at the value in use.")
COEFFICIENTS = _("The reference's ohms are now converted with the ITS-90 function of its own sub-range.")
CURVE = _("The curve's U is now never below its points' U, and points in one bath share its uniformity.")
ICE_POINT = _("The ice point around ageing is now corrected as the results are, not printed as it was read.")
CALCULATION = _("The calculation itself was corrected. The release notes say how.")


def reasons(old: Work, new: Work) -> list[Text]:
    """A sentence for each cause; empty if nothing blocks the work and nothing printed differs."""
    found = [phrase("It would be blocked today: %(problem)s", problem=problem) for problem in blockers(new)]
    if new.result["verdict"] == "incomplete" or not changes(old, new):
        return found
    in_worksheets = _in_worksheets(old, new)
    shifts, U_ratios = moves(old, new)
    shift, U_change = max(shifts), max(abs(ratio - 1) for ratio in U_ratios)
    causes = [cause for cause in in_worksheets if _explains(cause, shift > NOTICEABLE, U_change > NOTICEABLE)]
    causes += _in_results(old.result, new.result)
    if not causes:
        # A figure lay on the edge of rounding, and the larger of two slight moves tipped it over.
        causes = [cause for cause in in_worksheets if _explains(cause, shift >= U_change, U_change >= shift)]
    return found + (causes or [CALCULATION])


def _explains(cause: Text, value_moved: bool, U_moved: bool) -> bool:
    """Whether the points moved as this cause would move them. Most worksheets differ in some far digit."""
    if cause is READOUT:
        return value_moved or U_moved
    return U_moved if cause is DRIFT or cause is STANDARD else value_moved


def _numbers(value: Any, path: Path = ()) -> Iterator[tuple[Path, float]]:
    """Each number with its path. A term is known by its name, since its position may have changed."""
    if isinstance(value, Mapping):
        for key, part in value.items():
            yield from _numbers(part, (*path, key))
    elif isinstance(value, list | tuple):
        for index, part in enumerate(value):
            name = part.get("name") if isinstance(part, Mapping) else None
            yield from _numbers(part, (*path, name if isinstance(name, str) else str(index)))
    elif isinstance(value, int | float):
        yield path, value


def _differing(old: Any, new: Any) -> list[Path]:
    """The paths whose numbers differ. A number that is absent counts as zero."""
    before, after = dict(_numbers(old)), dict(_numbers(new))
    found = []
    for path in before | after:
        if not math.isclose(before.get(path, 0.0), after.get(path, 0.0), rel_tol=ROUNDING_NOISE, abs_tol=1e-15):
            found.append(path)
    return found


def _readout_was_left_out(old: Work) -> bool:
    """Release 0.1 left out the correction of ĐLVN 244's indicator when it showed ohms."""
    indicator = old.inputs.standards.get("standard.indicator")
    return bool(indicator and indicator.corrections and old.inputs.text("reference_in") == "ohm")


def _in_worksheets(old: Work, new: Work) -> list[Text]:
    old_terms = {path[:-1] for path, _number in _numbers(old.worksheet)}
    found: list[Text] = []
    for path in _differing(old.worksheet, new.worksheet):
        key, words = path[-1], " ".join(path).lower()
        if path[0] == "ageing":
            continue  # judged by the result, where the leads count too
        if "terms" in path and path[:-1] not in old_terms and ("readout" in words or "resistor" in words):
            cause = READOUT
        elif "drift" in words:
            cause = DRIFT
        elif key == "reference_correction" and _readout_was_left_out(old):
            cause = READOUT
        elif key == "estimate" or key.endswith("correction"):
            cause = CORRECTION
        elif "characteristics" in words:
            cause = COEFFICIENTS
        elif path == ("reference", "U") and "standard.readout" in new.inputs.standards:
            cause = DRIFT  # ĐLVN 303 holds the readout's drift within the reference's U
        elif key in ("U", "stability", "uniformity"):
            cause = STANDARD
        else:
            continue
        if not any(cause is known for known in found):
            found.append(cause)
    return found


def _in_results(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[Text]:
    if _curve_gained_on_its_points(old, new):
        yield CURVE
    before, after = (result.get("checks", {}).get("ageing", {}) for result in (old, new))
    if before and after and _differing([before["before"], before["change"]], [after["before"], after["change"]]):
        yield ICE_POINT


def _curve_gained_on_its_points(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    """Whether the curve's least U grew against the points' least U, by enough to show in two digits."""
    if "curve" not in old or "curve" not in new:
        return False

    def share(result: Mapping[str, Any]) -> float:
        of_curve = min(row["U_kelvin"] for row in result["curve"]["table"])
        of_points = min(point["U_kelvin"] for point in result["points"] if "U_kelvin" in point)
        return float(of_curve / of_points) if of_points else 0.0

    return share(new) > (1 + NOTICEABLE) * share(old)
