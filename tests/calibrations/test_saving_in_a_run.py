"""A save in a bath run is acknowledged at once, and the results follow."""

from datetime import timedelta

import pytest

from accounts import audit, history
from accounts.models import AuditEntry
from calibrations.entry.assessment import Assessment, assess_all
from calibrations.services import runs
from common import clock
from common.wording import show
from tests.calibrations.full_bath import bath_of
from tests.calibrations.test_handing_on import received
from tests.test_query_counts import queries

OWN, SHARED = "points.1.indication.0", "points.1.reference.0"


def save(client, run_id, changes, **more):
    body = {"changes": [{"name": name, "value": value} for name, value in changes.items()], **more}
    return client.post(f"/runs/{run_id}/work/point-2/save/", body, "application/json")


def test_an_acknowledged_shared_reading_is_in_every_draft_and_in_the_audit_chain(lab, sign_in):
    submitted, *drafts = bath_of(lab, 4)
    lab.enter(drafts[0], {f"excluded.{SHARED}": "yes"})
    lab.submit(submitted)
    before = submitted.entries[SHARED]
    versions = {draft.pk: draft.version for draft in runs.drafts_of(submitted.run)}
    colleague = lab.person("colleague", ["dkd-r-5-1"], is_technician=True)
    name = f"r{submitted.run_id}:{SHARED}"

    answer = save(sign_in(colleague), submitted.run_id, {name: " 50,0207 "}, brief=True).json()

    nothing = {"conflicts": {}, "refused": {}, "errors": {}, "parts": {}}
    assert answer == nothing | {"values": {name: "50,0207"}, "follows": True}
    for draft in drafts:
        draft.refresh_from_db()
        assert (draft.entries[SHARED], draft.version) == ("50,0207", versions[draft.pk] + 1)
        assert f"excluded.{SHARED}" not in draft.entries
        assert colleague in draft.editors.all()
        entry = history.entries_of(draft).first()
        assert (entry.actor, entry.action) == (colleague, "entered")
        assert entry.changes == [[f"excluded.{SHARED}", "yes", ""], [SHARED, before, "50,0207"]]
    submitted.refresh_from_db()
    assert submitted.entries[SHARED] == before
    previous = ""
    for entry in AuditEntry.objects.order_by("pk"):
        assert entry.hash == audit.entry_hash(entry, previous)
        previous = entry.hash


def test_an_own_reading_brings_its_result_and_the_rest_follows(lab, sign_in):
    first, second = bath_of(lab, 2)
    client, run_id, name = sign_in(lab.technician), first.run_id, f"{second.pk}:{OWN}"
    part = f"result-{second.pk}"

    earlier = save(client, run_id, {name: "119,3820"}, brief=True).json()
    answer = save(client, run_id, {name: "119,4020"}, brief=True).json()
    rest = save(client, run_id, {}, brief=True).json()

    assert answer["values"] == {name: "119,4020"}
    assert earlier["parts"][part] != answer["parts"][part]
    assert "".join(answer["parts"][part].split()) in "".join(rest["parts"]["panel"].split())
    assert "follows" not in rest and rest["values"][f"{first.pk}:{OWN}"] == first.entries[OWN]
    # A program that does not ask for the short answer gets the whole one.
    assert save(client, run_id, {name: "119,3820"}).json().keys() == rest.keys()

    for wrong in ({name: "11x"}, {f"r{run_id}:{SHARED}": "5o"}, {name: "12x", f"{first.pk}:{OWN}": "13x"}):
        assert save(client, run_id, wrong, brief=True).json()["errors"].keys() == wrong.keys()
    body = {"changes": [{"name": name, "value": "119,39", "seen": ["119,3820"]}], "brief": True}
    stale = client.post(f"/sessions/{first.pk}/entry/point-2/save/", body, "application/json").json()
    assert (stale["conflicts"], stale["values"], stale["follows"]) == ({name: "12x"}, {}, True)


def test_sensors_assessed_together_are_assessed_as_each_alone(lab):
    drafts = bath_of(lab, 2)
    known = lab.issued("dkd-r-5-1").session.instrument
    with clock.set_to(clock.now() + timedelta(days=5)):
        moved = lab.draft("dkd-r-5-1", {f"points.1.indication.{row}": "119,60" for row in range(10)}, instrument=known)
        other_reference = lab.add_standard("thermometer", "REF-2", {}, U=0.02, corrections=[[0, 0.03], [200, -0.02]])
        drafts += [moved, lab.draft("dkd-r-5-1", {"standard.reference": str(other_reference.pk)})]
        # The day before the reference's certificate, and before the instrument came.
        drafts.append(lab.draft("dkd-r-5-1", {"performed_on": f"{clock.today() - timedelta(days=60):%d/%m/%Y}"}))

        def seen(assessment):
            return assessment.work.worksheet, [show(notice.text) for notice in assessment.notices]

        together = [seen(assessment) for assessment in assess_all(drafts)]
        assert together == [seen(Assessment(draft)) for draft in drafts]
    has_moved = [any("has moved" in text for text in notices) for _worksheet, notices in together]
    assert has_moved == [False, False, True, False, False]


def test_no_save_takes_more_queries_in_a_larger_run(lab, sign_in):
    client = sign_in(lab.technician)

    def counts(size):
        last = bath_of(lab, size)[-1]
        own, shared = {f"{last.pk}:{OWN}": "119,3821"}, {f"r{last.run_id}:{SHARED}": "50,02071"}
        for_all = {f"r{last.run_id}:current": "0,5"}
        return [
            queries(lambda changes=changes: save(client, last.run_id, changes, brief=True))
            for changes in (own, shared, for_all, {})
        ]

    assert [counts(2), counts(6)] == [[18, 15, 16, 14]] * 2


@pytest.mark.thorough
def test_a_run_takes_48_sensors_and_says_so_to_the_next(lab, sign_in):
    members = bath_of(lab, 48)
    run = members[0].run
    latecomer = received(lab, "dkd-r-5-1")

    (refusal,) = runs.add_all(lab.technician, run, [latecomer.receipt])

    assert refusal.reasons == ["The run is full. A bath run takes up to 48 sensors."]
    client = sign_in(lab.technician)
    save(client, run.pk, {f"r{run.pk}:{SHARED}": "50,02071"}, brief=True)
    assert [draft.entries[SHARED] for draft in runs.drafts_of(run)] == ["50,02071"] * 48
    assert "N48" in client.get(f"/runs/{run.pk}/work/point-2/").text
