"""A logger from one calibration to the next, and its results in the review, the portal and the DCC.

The expected figures follow from how `tests.channels` makes its readings: channel n shows the nominal point, plus its
error, plus 0.1 K in n rounds of ten. The true temperature lies about 0.02 K above the nominal one.
"""

from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import etree

from calibrations import last_time, review_plots
from calibrations.as_standard import certified_figures
from calibrations.entry.frozen import approved_work, work_of
from calibrations.entry.set_up import first_entries, set_up_of
from calibrations.instrument_history import drift_of
from calibrations.studies import start_study
from common import clock, jobs
from common.wording import show
from instruments.dcc_reading import read_dcc
from instruments.models import Standard
from metrology.movement import Response, in_pairs, same_point
from operations.sample import readings
from orders.review_items import item_of, tables_of
from tests.certificates.test_dcc import FOLDER, found, xml_of
from tests.channels import ADJUSTMENT, AS_FOUND, AS_LEFT, CHANNELS, logger, logger_draft


def error_of(name, errors=AS_LEFT):
    return pytest.approx(errors[name] + 0.01 * int(name[-1]) - 0.023, abs=0.015)


def test_a_point_is_never_paired_with_another_channels():
    a, b = Response(5, 5.1, 1, 0.1, "A"), Response(5, 4.8, 1, 0.1, "B")
    assert same_point([a], b) is None
    assert in_pairs([a, b], [b]) == [(b, b)]


def test_each_channel_is_compared_with_itself_until_its_probe_is_changed(lab):
    first = lab.finish(logger_draft(lab))
    with clock.set_to(clock.now() + timedelta(days=200)):
        # CH3 was left at −0.1 K and is found at +0.9 K again. CH2 has a new probe. The others read as before.
        second = lab.open(first.instrument, logger() | {"channels.probe.1": "PRB-NEW"})
        work = work_of(second)
        tables = last_time.exhibits(second, work)
        for index, change in ((0, 0.0), (2, 1.0), (3, 0.0)):
            assert f"Channel CH{index + 1}" in show(tables[index].title)
            assert [float(row[3]) for row in tables[index].rows] == pytest.approx([change] * 3, abs=0.01)
        assert tables[1].rows == [["PRB-102", "PRB-NEW"]] and "starts anew" in show(tables[1].notes[0])
        new_probe, warning = last_time.warnings(second, work)
        assert show(new_probe).startswith("Channel CH2: Its probe is PRB-NEW, but was PRB-102")
        assert show(warning).startswith("Channel CH3: The instrument has moved")

        _all, *plots = review_plots.result_plots(second, work)
        assert [show(plot.title) for plot in plots] == [f"Errors · Channel CH{n}" for n in (1, 3, 4)]
        assert [point[1] for point in plots[2].traces[-1].points] == [error_of("CH4")] * 3
        lab.finish(second)

    drift = {show(each.title): each for each in drift_of(list(first.instrument.sessions.that_count()))["exhibits"]}
    assert [title.split(" · ")[0] for title in drift if "CH2" in title] == ["New probe"]
    for name, change in (("CH1", 0.0), ("CH3", 1.0)):
        rows = drift[f"Change since the calibration before · Channel {name}"].rows
        assert [float(row[3]) for row in rows] == pytest.approx([change] * 3, abs=0.01)


def test_a_session_starts_with_its_own_instruments_channels_and_sensor(lab):
    lent = set_up_of(logger_draft(lab))
    assert lent and not [key for key in lent if key.startswith(("channels.", "adjustment", "sensor.kind"))]
    instrument = lab.instrument("dkd-r-5-1", channels=CHANNELS[2:], sensor="thermistor")
    entries = first_entries(instrument, "dkd-r-5-1", clock.today())
    assert [entries[key] for key in ("channels.name.1", "channels.probe.1", "sensor.kind")] == [
        "CH4",
        "PRB-104",
        "thermistor",
    ]
    empty = lab.open(instrument, {})
    assert last_time.exhibits(empty, work_of(empty)) == []
    assert "channels.name.0" not in first_entries(instrument, "dlvn-303", clock.today())


def test_the_review_the_converter_and_a_study_go_by_channel(lab, sign_in):
    session = lab.submit(logger_draft(lab, adjusted=False))
    ((_item, _cells, channels),) = tables_of([item_of(session, lab.manager)])[0].rows_with_channels()
    assert [channel.conformity.tone == "bad" for channel, _cells in channels] == [False, False, True, False]
    for channel, cells in channels:
        assert [float(cell.value) for cell in cells] == [error_of(channel.name, AS_FOUND)] * 3

    certificate = lab.approve(session).certificate
    assert certified_figures(approved_work(session).result) is None
    client, page = sign_in(lab.customer), f"/portal/certificates/{certificate.pk}/"
    for asked in ({}, {"channel": "CH9"}):
        unchosen = client.get(page, {"reading": "10", **asked}).context
        assert unchosen["converted"] is None and list(unchosen["form"].errors) == ["channel"]
    for name in ("CH2", "CH3"):
        converted = client.get(page, {"reading": "10", "channel": name}).context["converted"]
        assert 10 - float(converted["value"]) == error_of(name, AS_FOUND)

    # An offset of the reference moves every point of every channel by as much.
    reference = Standard.objects.get(pk=session.entries["standard.reference"])
    study = start_study(lab.manager, reference, session.performed_on, session.performed_on, {"offset": 0.4})
    jobs.run(jobs.Job.objects.get(kind="study", target=study.pk).pk)
    study.refresh_from_db()
    assert abs(study.findings[0]["shift"]) == pytest.approx(0.4, abs=0.001)
    assert sign_in(lab.manager).get(study.get_absolute_url()).text.count(f"{study.findings[0]['channel']} · ") == 1


def test_a_loggers_dcc_has_each_probes_results_and_is_read_by_channel(lab, sign_in):
    xml = xml_of(lab.finish(logger_draft(lab)).certificate)
    errors = "dcc:quantity[@refType='basic_measurementError']//si:valueXMLList/text()"
    for channel in CHANNELS:
        (item,) = found(xml, f"//dcc:item[.//dcc:value='{channel['probe']}']/@id")
        own = f"//dcc:measurementResult[@refId='{item}']"
        (as_left,) = found(xml, f"{own}/dcc:results//{errors}")
        assert list(map(float, as_left.split())) == [error_of(channel["name"])] * 3
        before = found(xml, f"{own}//dcc:influenceCondition[dcc:status='beforeAdjustment']//{errors}")
        described = found(xml, f"{own}//dcc:influenceCondition[dcc:status='afterAdjustment']/dcc:data//text()")
        assert bool(before) == (ADJUSTMENT in described) == (channel["name"] == "CH3")

    with pytest.raises(ValidationError, match="CH1, CH2, CH3, CH4"):
        read_dcc(xml)
    second, third = read_dcc(xml, "ch2"), read_dcc(xml, "CH3")
    assert (second["serial"], "adjusted" in second, third["adjusted"]) == ("PRB-102", False, True)
    assert [-correction for _reading, correction in second["corrections"]] == [error_of("CH2")] * 3
    assert [-correction for _reading, correction in third["as_found"]] == [error_of("CH3", AS_FOUND)] * 3

    sent = {"file": SimpleUploadedFile("c.xml", xml), "channel": "CH2"}
    page = sign_in(lab.manager).post(f"/standards/{lab.reference.pk}/certificates/dcc/", sent, follow=True)
    assert page.context["form"].instance.corrections == second["corrections"]


@pytest.mark.dcc_schema
def test_the_dccs_of_a_logger_and_of_an_adjusted_display_are_valid_by_the_schema(lab):
    schema = etree.XMLSchema(etree.parse(FOLDER / "schema/v3.3.0/dcc.xsd"))
    adjusted = readings.display(lab.random) | {"plan.stage.0": "before", "adjustment": "Zero set <anew>"}
    for draft in (logger_draft(lab), lab.open(lab.instrument("dkd-r-5-1"), adjusted)):
        xml = xml_of(lab.finish(draft).certificate)
        schema.assertValid(etree.fromstring(xml))
        assert found(xml, "//dcc:status/text()") == ["beforeAdjustment", "afterAdjustment"]
        assert set(found(xml, "//*[@refType='basic_measurementError']//si:unitXMLList/text()")) == {r"\kelvin"}
