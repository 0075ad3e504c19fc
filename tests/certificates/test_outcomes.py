"""What every list, page, label and route says of an instrument.

Class A of IEC 60751 allows 0.15 + 0.002·|t| K, and a Pt100 moves by 0.39 Ω/K. So the sample's sensor of 100.01 Ω
(0.05 K off at 0 °C) conforms, and one of 100.16 Ω (0.43 K off) does not under any rule.
"""

import re
from datetime import timedelta

import icalendar
import pytest
from django.db.models import Count
from django.urls import reverse

from accounts.services import people
from calibrations import outcomes
from calibrations.models import Session
from calibrations.services import review
from certificates.documents import labels
from certificates.services import issuing
from common import clock
from instruments.outcomes import BADGES
from operations.sample import readings
from tests.documents import text_of

NO_REQUIREMENT = {"conformity.tolerance_class": "", "conformity.rule": ""}
BROKEN = {"inspection.bulb": "fail"}


def pt100(lab, R0, changes=(), owner="customer", instrument=None):
    instrument = instrument or lab.instrument("dkd-r-5-1", owner)
    return lab.open(instrument, readings.pt100(lab.random, R0, (0, 50, 100, 150)) | dict(changes))


def badges(page):
    """Return the tone and the words of each badge, and of the answer that the page opens with."""
    answers = re.findall(r'class="answer ([^"]*)">\s*<h2>([^<]*)</h2>', page.text)
    return {*re.findall(r'<span class="badge ([^"]*)">([^<]*)</span>', page.text), *answers}


def is_green(page):
    return bool(re.search(r'class="(badge|answer|note standing) good', page.text))


def ids(answer):
    assert answer.status_code == 200, answer.text
    return {row["id"] for row in answer.json()["results"]}


def test_python_and_the_database_give_each_case_the_same_outcome(lab):
    session = lab.draft()
    stored = Session.objects.filter(pk=session.pk)
    for procedure, verdict, conformity, outcome, tone in [
        ("dlvn-303", "pass", "", "pass", "good"),
        ("dlvn-303", "fail", "", "fail", "bad"),
        ("dkd-r-5-1", "pass", "", "calibrated", ""),
        ("dkd-r-5-1", "pass", "pass", "conforms", "good"),
        ("dkd-r-5-1", "pass", "conditional-pass", "conditional-pass", "warn"),
        ("dkd-r-5-1", "pass", "conditional-fail", "conditional-fail", "bad"),
        ("dkd-r-5-1", "pass", "fail", "nonconforming", "bad"),
        ("dkd-r-5-1", "fail", "pass", "fail", "bad"),
        ("dkd-r-5-1", "incomplete", "pass", "incomplete", ""),
    ]:
        stored.update(procedure=procedure, verdict=verdict, conformity=conformity)
        assert (stored.get().outcome, stored.get().outcome_badge.tone) == (outcome, tone)
        grouped = stored.values(code=outcomes.expression()).annotate(sessions=Count("pk"))
        assert list(grouped) == [{"code": outcome, "sessions": 1}]
        assert [code for code in BADGES if stored.filter(outcomes.having(code))] == [outcome]
        assert stored.filter(outcomes.having("not-met")).exists() is (tone in ("warn", "bad"))


def test_the_conformity_comes_and_goes_with_the_verdict_and_is_kept_from_the_customer(lab, sign_in):
    session = lab.submit(pt100(lab, 100.16))
    assert (session.verdict, session.conformity) == ("pass", "fail")
    assert ("bad", "Does not conform") in badges(sign_in(lab.reviewer).get("/"))
    assert "Does not conform" not in sign_in(lab.customer).get("/portal/").text
    review.return_to_draft(lab.reviewer, session, "Measure again")
    assert (session.conformity, session.outcome, session.outcome_badge) == ("", "", None)


def test_a_sensor_out_of_class_says_so_everywhere_and_is_nowhere_green(lab, sign_in, client):
    session = lab.finish(pt100(lab, 100.16, instrument=lab.instrument("dkd-r-5-1", interval_months=1)))
    certificate, instrument = session.certificate, session.instrument
    lists = {
        lab.manager: ["/sessions/", "/certificates/", "/instruments/", "/due/"],
        lab.customer: ["/portal/certificates/", "/portal/instruments/"],
    }
    pages = {
        lab.manager: [
            certificate.get_absolute_url(),
            instrument.get_absolute_url(),
            f"/search/?q={instrument.serial}",
        ],
        lab.customer: ["/portal/", f"/portal/certificates/{certificate.pk}/", f"/portal/instruments/{instrument.pk}/"],
    }
    for user, addresses in lists.items():
        visitor = sign_in(user)
        for address in addresses + pages[user]:
            page = visitor.get(address)
            assert any("Does not conform" in text for _tone, text in badges(page)) and not is_green(page), address
        for address in addresses:
            exported = visitor.get(f"{address}?outcome=not-met&export=csv").getvalue().decode()
            assert instrument.serial in exported and "Does not conform" in exported, address
            assert instrument.serial not in visitor.get(f"{address}?outcome=conforms").text, address
    assert len(sign_in(lab.customer).get("/portal/").context["not_met"].rows) == 1
    assert instrument.serial not in sign_in(lab.customer2).get("/portal/?outcome=not-met").text
    people.update_own(lab.customer, feed_key="key-of-the-feed")
    feed = icalendar.Calendar.from_ical(client.get(reverse("calendar", args=["key-of-the-feed"])).content)
    assert [event["summary"] for event in feed.walk("VEVENT")] == [f"Due: {instrument} · Does not conform"]
    public = client.get(certificate.verify_path)
    assert 'class="note standing bad"' in public.text and not is_green(public)
    label = text_of(labels.labels_pdf([certificate], on_a_sheet=False))
    assert "Không phù hợp" in label and "Does not conform" in label


@pytest.mark.parametrize(("changes", "badge"), [({}, ("good", "Conforms")), (NO_REQUIREMENT, ("", "Calibrated"))])
def test_only_a_requirement_that_was_met_is_green(lab, sign_in, client, changes, badge):
    certificate = lab.finish(pt100(lab, 100.01, changes)).certificate
    page = sign_in(lab.manager).get(certificate.get_absolute_url())
    assert badge in badges(page)
    assert is_green(page) is is_green(client.get(certificate.verify_path)) is (badge[0] == "good")
    issuing.withdraw(lab.manager, certificate, "Wrong bath")
    assert not is_green(sign_in(lab.manager).get("/certificates/"))


def test_a_later_nonconformity_takes_the_green_off_the_earlier_certificate_until_it_is_withdrawn(lab, sign_in):
    earlier = lab.finish(pt100(lab, 100.01)).certificate
    with clock.set_to(clock.now() + timedelta(days=10)):
        later = lab.finish(pt100(lab, 100.16, instrument=earlier.instrument)).certificate
        manager = sign_in(lab.manager)
        page = manager.get(earlier.verify_path)
        assert "A later calibration of this instrument found: Does not conform." in page.text and not is_green(page)
        assert manager.get(reverse("label", args=[earlier.pk])).status_code == 409
        assert [pk for pk, _text in manager.get(reverse("labels")).context["form"].fields["certificates"].choices] == [
            later.pk
        ]
        issuing.withdraw(lab.manager, later, "Wrong sensor")
        assert is_green(manager.get(earlier.verify_path))
        assert later.instrument.outcome == "conforms"


def test_the_api_keeps_the_verdict_and_adds_the_conformity(lab):
    good, out = lab.finish(pt100(lab, 100.01)), lab.finish(pt100(lab, 100.16, owner="customer2"))
    api = lab.api(lab.manager)
    certificate = api.read(f"certificates/{out.certificate.pk}/").json()
    assert [certificate[key] for key in ("status", "outcome", "conformity")] == ["valid", "nonconforming", "fail"]
    session = api.read(f"sessions/{out.pk}/").json()
    assert [session[key] for key in ("verdict", "conformity", "later_failed_on")] == ["pass", "fail", None]
    assert ids(api.read("sessions/?verdict=pass")) == {good.pk, out.pk}
    assert ids(api.read("sessions/?conformity=fail")) == {out.pk}
    assert ids(api.read("certificates/?conformity=pass")) == {good.certificate.pk}
    assert ids(lab.api(lab.customer).read("certificates/?outcome=not-met")) == set()
    assert (
        ids(api.read("instruments/?conformity=fail"))
        == ids(api.read("instruments/?outcome=not-met"))
        == {out.instrument_id}
    )
    assert api.read("certificates/?outcome=splendid").status_code == 400


def test_a_program_that_syncs_learns_of_a_later_fail_and_of_its_amendment(lab):
    lab.take_days(0, 0)
    passed, other = lab.issued(), lab.issued(owner="customer2")

    def changed_since(moment):
        api = lab.api(lab.manager)
        answer = api.get("/api/v1/certificates/", {"updated_since": moment.isoformat()})
        return {row["id"]: row["later_failed_on"] for row in answer.json()["results"]}

    with clock.set_to(clock.now() + timedelta(days=5)):
        before = clock.now() - timedelta(hours=1)
        failed = lab.finish(lab.draft(changes=BROKEN, instrument=passed.instrument))
        assert changed_since(before) == {passed.pk: clock.today().isoformat()}
        api = lab.api(lab.manager)
        assert ids(api.read("certificates/?later_failed=true")) == {passed.pk}
        assert ids(api.read("certificates/?later_failed=false")) == {other.pk}
        assert ids(api.read("sessions/?later_failed=true")) == {passed.session_id}
    with clock.set_to(clock.now() + timedelta(days=7)):
        before = clock.now() - timedelta(hours=1)
        amendment = issuing.amend_failure(lab.technician, failed, "Wrong box")
        lab.enter(amendment, {"inspection.bulb": "pass"}, "Wrong box")
        lab.approve(lab.submit(amendment))
        assert changed_since(before) == {passed.pk: None, amendment.certificate.pk: None}
