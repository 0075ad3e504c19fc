"""After a merge the two are one everywhere, nothing sealed differs, and a third customer sees nothing."""

from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from accounts import audit
from accounts.history import entries_of
from certificates.models import Certificate
from common import clock, jobs
from instruments.forms import customer_named
from instruments.models import Customer, Instrument
from instruments.registers.importing import preview
from instruments.services import register
from operations.verification import Verification
from orders.services import merging


def faults():
    return [
        fault for fault in Verification().faults() if "has no record" not in fault and "no certificate PDF" not in fault
    ]


def test_merged_instruments_have_one_history(lab, sign_in):
    earlier = lab.issued(serial="T-01", tag="Line 4")
    duplicate, fingerprint = earlier.instrument, earlier.fingerprint()
    with clock.set_to(clock.now() + timedelta(days=10)):
        kept = lab.finish(lab.draft(serial="T01", changes={"inspection.bulb": "fail"})).instrument
    assert earlier.mark_removed_on is None

    manager, address = sign_in(lab.manager), f"/instruments/{kept.pk}/merge/"
    assert f"?duplicate={duplicate.pk}" in manager.get(address).text
    address += f"?duplicate={duplicate.pk}"
    assert "Line 4" in manager.get(address).text
    assert "required" in manager.post(address, {"reason": " "}).text
    assert manager.post(address, {"reason": "Typed twice"}).url == kept.get_absolute_url()

    earlier, kept = Certificate.objects.get(pk=earlier.pk), Instrument.objects.get(pk=duplicate.pk)
    assert (kept.serial, kept.tag, kept.due_on, kept.sessions.count()) == ("T01", "Line 4", None, 2)
    assert earlier.instrument == kept and earlier.mark_removed_on and earlier.fingerprint() == fingerprint
    assert earlier.session.item["serial"] == "T-01"
    assert entries_of(kept).filter(action="merged", reason="Typed twice").count() == 1
    assert not faults()

    owner, outsider = lab.api(lab.customer), lab.api(lab.customer2)
    assert owner.read(f"instruments/{duplicate.pk}/").json()["id"] == kept.pk
    assert [row["id"] for row in owner.read("instruments/?q=Line").json()["results"]] == [kept.pk]
    assert earlier.number in owner.read(f"certificates/?instrument={duplicate.pk}").text
    assert earlier.number in sign_in(lab.customer).get(f"/portal/instruments/{duplicate.pk}/").text
    assert outsider.read(f"instruments/{duplicate.pk}/").status_code == 404
    assert sign_in(lab.customer2).get(f"/portal/instruments/{duplicate.pk}/").status_code == 404
    with pytest.raises(ValidationError, match="has been merged"):
        register.save_instrument(lab.manager, duplicate)

    stranger = lab.instrument("dlvn-303", "customer2")
    Certificate.objects.update(instrument=stranger)
    assert faults() == [f"certificate {earlier.number}: was moved to another instrument by no merge in the audit chain"]
    Certificate.objects.update(instrument_before_merge=None)
    assert "differs from its seal" in faults()[0]


def test_merged_customers_share_everything_and_their_twin_instruments(lab, sign_in):
    duplicate = register.save_customer(lab.manager, Customer(name="Cty Mẫu Cũ", address="Lô 1", notes="Call first"))
    contact = register.add_contact(lab.manager, duplicate, "old@example.org", "Old contact")
    twin = Instrument(customer=duplicate, procedure="dlvn-303", name="Glass", model="M-1", serial="t-1")
    certificate = lab.issued(instrument=register.save_instrument(lab.manager, twin))
    instrument = lab.instrument("dlvn-303", serial="T-1")
    kept, manager = instrument.customer, lab.api(lab.manager)
    asked = {"duplicate": duplicate.pk, "reason": "One company"}

    shown = manager.send("post", f"customers/{kept.pk}/merge/", asked | {"preview": True}).json()
    assert shown["merged_instruments"] == {str(twin.pk): instrument.pk} and shown["moved"]["certificates"] == 1
    assert set(shown["contacts"]) == {contact.pk, lab.customer.pk}
    assert lab.api(lab.customer).read(f"certificates/{certificate.pk}/").status_code == 404
    assert manager.send("post", f"customers/{kept.pk}/merge/", asked).status_code == 200
    assert manager.send("post", f"customers/{kept.pk}/merge/", asked).status_code == 409

    # A second merge, of the kept one, takes the first one's ids along.
    last = register.save_customer(lab.manager, Customer(name="Tên Mới"))
    merging.merge_customers(lab.manager, last, kept, "Renamed")
    jobs.run_all_due()
    assert not list(Verification().faults())
    assert customer_named("cty mẫu cũ") == Customer.objects.get(pk=duplicate.pk) == last
    assert last.notes.endswith("Call first") and last.instruments.get(serial="T-1").due_on == certificate.valid_until
    for person, status in ((contact, 200), (lab.customer, 200), (lab.customer2, 404)):
        assert lab.api(person).read(f"certificates/{certificate.pk}/").status_code == status
    assert certificate.number in manager.read("certificates/?q=ten+moi").text
    assert "Cty Mẫu Cũ" in sign_in(lab.technician).get(f"/customers/{duplicate.pk}/").text
    assert "Cty Mẫu Cũ" not in manager.read("customers/").text
    again = preview(lab.manager, "instruments", "Customer;Name;Model;Serial\nCty Mẫu Cũ;Glass;M-1;t-1".encode())
    assert not again.adding and not again.faulty


def test_what_must_not_be_merged(lab):
    one, other, foreign = lab.draft(), lab.draft(), lab.instrument("dlvn-303", "customer2")

    def refused(merge, kept, duplicate, why):
        with pytest.raises(ValidationError, match=why):
            merge(lab.manager, kept, duplicate, "A reason")

    refused(merging.merge_instruments, one.instrument, foreign, "different customers")
    refused(merging.merge_instruments, one.instrument, other.instrument, "Both are in the laboratory")
    refused(merging.merge_instruments, lab.instrument("dlvn-303"), lab.submit(one).instrument, "awaits review")
    audit.update(lab.manager, one.customer, tax_code="0100000001")
    audit.update(lab.manager, foreign.customer, tax_code="0100000001-001")
    refused(merging.merge_customers, one.customer, foreign.customer, "tax codes differ")
    own = register.save_customer(lab.manager, Customer(name="Ourselves", is_own=True))
    refused(merging.merge_customers, one.customer, own, "own laboratory")
    with pytest.raises(PermissionDenied):
        merging.merge_instruments(lab.technician, foreign, foreign, "A reason")
    assert not Customer.merged() and not Instrument.merged()
