"""Virtual runs whose standards, certificates and readings all go through the API and the database."""

from random import Random

import pytest

from tests.virtual.benches import comparison, display
from tests.virtual.references import thermometer_with_history
from tests.virtual.shares import drawn, result_of


def _through_the_api(office, run):
    records = {key: standard.record() for key, standard in run.standards.items()}
    result, blocks = office.work(run.procedure, records, run.entries)
    assert not blocks
    return result


@pytest.mark.parametrize(
    "name",
    [
        "302 ohms by a held value",
        "303 bridge ratios",
        "244 indicator in ohms",
        "dkd ohmmeter, dry block",
        "dkd coefficients unused, item on a bridge",
        "dkd fixed points",
    ],
)
def test_the_api_gives_the_figures_whose_shares_are_counted(office, name):
    run = drawn(name, 0)
    through_the_api, direct = _through_the_api(office, run), result_of(run)
    misses = [{place: miss for place, (miss, _U) in run.judge(result).items()} for result in (through_the_api, direct)]
    assert misses[0] == pytest.approx(misses[1], abs=1e-9)
    assert [b["u"] for b in through_the_api["budgets"]] == pytest.approx([b["u"] for b in direct["budgets"]])


@pytest.mark.parametrize("seed", range(3))
def test_a_history_widens_U_only_where_the_reference_moves_and_an_adjustment_nowhere(office, seed):
    run = comparison(Random(seed), thermometer_with_history, display, nominals=(0, 150, 300))
    result = _through_the_api(office, run)
    for miss, U in run.judge(result).values():
        assert abs(miss) <= 1.5 * U  # three u: a single run may not be held to 95 %
    # By hand: 13.2 mK without the drift, whose half-widths are 1, 20 and 46.5 mK, and a little for the scatter.
    assert [2 * point["u"] for point in result["points"]] == pytest.approx([0.0133, 0.0266, 0.0553], rel=0.08)
