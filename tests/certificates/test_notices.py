"""What ISO/IEC 17025 §7.8 asks of a notice of failure, and of every page."""

import os
from pathlib import Path

from certificates.models import stored_document
from common import jobs
from common.models import Job
from operations.sample import readings
from tests.documents import in_order, pages_of


def pages(session, kind):
    jobs.run(Job.objects.get(kind=kind, target=session.pk).pk)
    pdf = stored_document(session.pk, kind).data
    if folder := os.environ.get("LABSITE_PICTURES"):
        Path(folder, f"{kind}-{session.procedure}.pdf").write_bytes(pdf)
    return pages_of(pdf)


def test_a_notice_gives_U_the_decision_rule_and_the_standards(lab):
    too_high = {f"points.0.readings.{row}": "35.60" for row in range(10)}
    session = lab.finish(lab.draft("dlvn-244", too_high))
    U = session.submission.outcome.result["reported"]["U"].replace(".", ",")
    text = " ".join(pages(session, "notice"))
    assert in_order(text, "KẾT QUẢ KIỂM ĐỊNH KHÔNG ĐẠT", "the largest error plus U", U, "k = 2", lab.reference.serial)

    glass = lab.finish(lab.draft(changes=readings.glass(lab.random, (0, 10, 20, 30, 40, 50), 0.9)))
    assert in_order(" ".join(pages(glass, "notice")), "HIỆU CHUẨN KHÔNG ĐẠT", "no allowance for U", "k = 2")


def test_page_one_states_a_non_conformity_and_every_page_names_laboratory_and_serial(lab):
    typed = readings.display(lab.random) | {"conformity.tolerance_class": "AA", "conformity.rule": "simple"}
    typed |= {f"points.0.indication.{row}": "0.61" for row in range(10)}
    session = lab.finish(lab.open(lab.instrument("dkd-r-5-1"), typed))
    certificate, record = pages(session, "certificate"), pages(session, "record")
    assert "Does not conform" in certificate[0] and len(certificate) > 1 and len(record) > 1
    laboratory = session.snapshot.facts["laboratory"]["name"]
    assert all(laboratory in page and session.instrument.serial in page for page in certificate + record)
