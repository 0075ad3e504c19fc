"""Channels and the kind of sensor, as they are typed, pasted and sent."""

import pytest
from django.core.exceptions import ValidationError

from instruments.channels import channels_as_typed, read_channels
from instruments.models import Instrument, Order
from orders import receipts
from orders.counter.forms import COLUMNS
from orders.counter.pasting import read_pasted
from tests.documents import text_of

PROBES = [{"name": "Top", "probe": "P-101"}, {"name": "Bottom", "probe": "P-102"}]
TWO = [{"name": "CH1", "probe": ""}, {"name": "CH2", "probe": ""}]


@pytest.mark.parametrize(
    ("text", "channels"),
    [
        ("", []),
        ("1", []),
        ("2", TWO),
        ("2 kênh", TWO),
        ("CH1, CH2", TWO),
        ("Top: P-101; Bottom = P-102;", PROBES),
        ("7;", [{"name": "7", "probe": ""}]),
    ],
)
def test_channels_are_read_as_people_write_them(text, channels):
    assert read_channels(text) == channels == read_channels(channels_as_typed(channels))


@pytest.mark.parametrize(("text", "cause"), [("A; a", "a"), ("999", "48"), (": P-1; B", "")])
def test_what_is_no_list_of_channels_is_refused(text, cause):
    with pytest.raises(ValidationError, match=cause or None):
        read_channels(text)


def test_pasted_sensors_and_channels_are_understood():
    text = 'Serial number\tLoại cảm biến\tSố kênh\nA\tPt100\t4\nB\tType K\t"X: 1\nY: 2"\nC\tNTC 10k\t\nD\tquartz\t\n'
    rows, notes = read_pasted(text, COLUMNS)
    assert [row["sensor"] for row in rows] == ["resistance", "thermocouple", "thermistor", ""]
    assert [row["channels"] for row in rows[:2]] == ["4", "X: 1; Y: 2"]
    assert "quartz" in str(notes[0])


def test_the_counter_warns_of_a_misfit_and_the_receipt_names_the_probes(lab, sign_in):
    client, customer = sign_in(lab.technician), lab.customer.customers.get()
    row = {"name": "Logger", "serial": "L-1", "procedure": "dkd-r-5-1", "channels": "Top: P-101; Bottom: P-102"}
    typed = {f"items-0-{name}": text for name, text in row.items()}
    page = client.get("/orders/new/")
    typed |= {"customer_name": customer.name, "received_on": page.context["form"]["received_on"].value()}

    refused = client.post("/orders/new/", typed | {"items-0-sensor": "thermocouple"})
    assert "Row 1: DKD-R 5-1 does not serve" in refused.text and not Order.objects.exists()

    assert client.post("/orders/new/", typed | {"items-0-sensor": "resistance"}).status_code == 302
    logger = Instrument.objects.get(serial="L-1")
    assert (logger.sensor, logger.channels) == ("resistance", PROBES)
    printed = text_of(receipts.receipt_pdf(Order.objects.get()))
    assert "Bottom: P-102" in printed and "Pt100" in printed


def test_a_known_instrument_takes_a_new_probe_and_loses_none_to_a_count(lab):
    api, known = lab.api(lab.technician), [lab.instrument("dkd-r-5-1", channels=PROBES) for _ in range(3)]
    changed = [PROBES[0], {"name": "Bottom", "probe": "P-777"}]
    items = [
        {"instrument": known[0].pk, "channels": changed},
        {"instrument": known[1].pk, "channels": 2},
        {"instrument": known[2].pk},
        {"procedure": "dkd-r-5-1", "name": "Logger", "serial": "L-2", "channels": 2, "sensor": "thermocouple"},
    ]
    order = {"customer": known[0].customer_id, "items": [item | {"condition": "Good"} for item in items]}
    answer = api.send("post", "orders/", order).json()["items"]
    assert [item["channels"] for item in answer] == [changed, PROBES, PROBES, TWO]
    assert [bool(item["misfit"]) for item in answer] == [False, False, False, True]

    order["items"] = [items[3] | {"condition": "Good", "serial": "L-3", "channels": ["CH1"]}]
    refused = api.send("post", "orders/", order)
    assert refused.status_code == 400 and "items.0.channels" in refused.text
