from datetime import date

import pytest

from metrology.readings import AmbiguousError, ReadError, parse_dates

THIRD_OF_APRIL = date(2026, 4, 3)


@pytest.mark.parametrize(
    "text",
    [
        "2026-04-03",
        "2026/4/3",
        "20260403",
        "2026-04-03T09:15:00+07:00",
        "2026-04-03 09:15",
        "3 April 2026",
        "03-Apr-26",
        "Friday, April 3rd, 2026 9:15 AM",
        "Ngày 3 tháng 4 năm 2026",
        "nga\u0300y 03 thang 04 nam 2026",
        "46115",
        "46115.5",
    ],
)
def test_date_with_one_meaning(text):
    assert parse_dates([text]) == [THIRD_OF_APRIL]


def test_one_date_settles_the_order_of_all():
    assert parse_dates(["03/04/2026", " ", "25.12.99"]) == [THIRD_OF_APRIL, None, date(1999, 12, 25)]
    assert parse_dates(["4/3/26 9:15:00 PM", "12-25-2026"])[0] == THIRD_OF_APRIL


@pytest.mark.parametrize("others", [[], ["2026-12-25"], ["31/02/2026"], ["25/12/2026", "12/25/2026"]])
def test_order_is_asked_for_when_nothing_settles_it(others):
    with pytest.raises(AmbiguousError, match="03/04/2026") as raised:
        parse_dates(["03/04/2026", *others])
    assert raised.value.question == "date-order"


def test_same_day_and_month_need_no_order():
    assert parse_dates(["04/04/2026"]) == [date(2026, 4, 4)]


def test_given_order_holds_for_every_row():
    first, second = parse_dates(["03/04/2026", "12/25/2026"], "dmy")
    assert first == THIRD_OF_APRIL
    assert isinstance(second, ReadError)


@pytest.mark.parametrize("text", ["soon", "2026", "04/2026", "31/02/2026", "1/1/0026", "3 Foo 2026"])
def test_not_a_date(text):
    assert isinstance(parse_dates([text])[0], ReadError)
