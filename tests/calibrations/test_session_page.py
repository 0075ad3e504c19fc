"""A session's page opens with what decides, and its plots show what was put into the readings."""

import json
import re
from datetime import timedelta
from decimal import Decimal
from types import SimpleNamespace

import pytest

from calibrations import findings, review_plots
from calibrations.entry.frozen import work_of
from common import clock
from common.charts import Bars, Plot, Trace


def test_the_decision_follows_the_results_and_marked_readings_are_never_folded(lab, sign_in):
    # The empty and the excluded row make the outlier's place in the worksheet differ from its row.
    usual = lab.typed("dlvn-302")["series.FPZn.i1.1"]
    changes = {
        "series.FPZn.i1.0": "",
        "series.FPZn.i1.7": "2,63",
        "series.FPZn.i1.30": usual,
        "series.FPZn.i1.31": usual,
        "excluded.series.FPZn.i1.3": "yes",
    }
    session = lab.submit(lab.draft("dlvn-302", changes))
    session.refresh_from_db()
    shown = review_plots.shown_and_folded(review_plots.courses(session, work_of(session)))["shown"]
    assert [(course.plot.outliers, course.plot.excluded) for course in shown if course.is_marked] == [({7}, {3})]
    page = sign_in(lab.reviewer).get(session.get_absolute_url()).text
    landmarks = ["You can approve this", "ITS-90 reference function", "Outliers: 1", 'type="password"', 'class="folds"']
    places = [page.index(text) for text in landmarks]
    assert places == sorted(places)


# A Pt100 has 0.385 Ω/K at 50 °C (IEC 60751).
@pytest.mark.parametrize(
    ("procedure", "column", "by", "kelvins"),
    [("dlvn-303", "points.2.readings", "-0.12", -0.12), ("dkd-r-5-1", "points.1.indication", "0.077", 0.2)],
)
def test_last_time_lies_apart_by_what_was_added_to_the_readings(lab, procedure, column, by, kelvins):
    instrument, typed = lab.instrument(procedure), lab.typed(procedure)
    lab.finish(lab.open(instrument, typed))
    for key, text in typed.items():
        if key.startswith(column):
            typed[key] = str(Decimal(text.replace(",", ".")) + Decimal(by))
    with clock.set_to(clock.now() + timedelta(days=9)):
        again = lab.open(instrument, typed)
        now, *_limits, earlier = review_plots.result_plots(again, work_of(again))[0].traces
    changes = [today[1] - then[1] for today, then in zip(now.points, earlier.points, strict=True)]
    assert [change for change in changes if abs(change) > 1e-4] == [pytest.approx(kelvins, rel=0.02)]


@pytest.mark.parametrize(("procedure", "warns"), [("dlvn-303", False), ("dkd-r-5-1", True)])
def test_monte_carlo_warns_only_where_k_can_be_chosen(procedure, warns):
    outcome = SimpleNamespace(monte_carlo_json=json.dumps([{"coverage": 0.9}]))
    session = SimpleNamespace(submission=SimpleNamespace(outcome=outcome))
    work = SimpleNamespace(result={"procedure": procedure, "findings": []})
    assert findings._should_change_k(session, work) is warns


def test_axes_have_whole_years_and_no_e_notation():
    trace = Trace("", [(2024.3, 1e-7), (2024.8, 4e-7)])
    labels = re.findall(r">([^<]+)</text>", Plot("Drift", "Year", "K", [trace], least_x_step=1).svg())
    assert labels == ["K ×10⁻⁹", "Year", "100", "200", "300", "400", "2024", "2025"]
    assert ">0.000000020<" in Bars("Budget", [("u", 2e-8)]).svg()
