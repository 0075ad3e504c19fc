"""What a reviewer is shown of changed readings."""

from datetime import timedelta

from calibrations.corrections import corrections_table
from calibrations.procedures import layout_of
from calibrations.services import entries
from common import clock


def listed(session):
    return [[str(cell) for cell in row[2:5]] for row in corrections_table(session, layout_of(session)).rows]


def test_finishing_a_number_is_no_correction_but_adding_a_digit_later_is(lab):
    session = lab.draft()
    for typed in ("0,0", "0,015"):
        lab.enter(session, {"recheck.readings.5": typed})
    assert listed(session) == []
    with clock.set_to(clock.now() + timedelta(minutes=5)):
        lab.enter(session, {"recheck.readings.5": "0,0151"})
        lab.enter(session, {"recheck.readings.5": "0,016"})
    assert [row[1:] for row in listed(session)] == [["0,015", "0,0151"], ["0,0151", "0,016"]]


def test_a_series_replaced_at_once_takes_one_line(lab):
    session = lab.draft("dlvn-302")
    first, last = (session.entries[f"series.FPZn.i1.{row}"] for row in (0, 29))
    entries.put_series(lab.technician, session, {"series.FPZn.i1": [f"9,{n:02d}" for n in range(30)]}, append=False)
    assert listed(session) == [
        ["FPZn → TPW2 · FPZn · 1 mA · #1 · 30 readings from here", f"{first} … {last}", "9,00 … 9,29"]
    ]


def test_a_pause_in_retyping_shows_the_final_value_and_scattered_edits_each_get_a_line(lab):
    session = lab.draft("dlvn-302")
    before = session.entries["series.FPZn.i1.0"]
    for typed in ("2", "2,6199"):
        lab.enter(session, {"series.FPZn.i1.0": typed})
    lab.enter(session, {f"series.FPSn.i1.{row}": "1,93" for row in range(3, 27, 4)})
    first, *scattered = listed(session)
    assert first[1:] == [before, "2,6199"] and len(scattered) == 6
