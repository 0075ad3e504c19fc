"""The PDFs, read back with Poppler."""

import http.server
import io
import re
import threading
from datetime import timedelta

import pypdf
import pytest
from asn1crypto import keys, tsp, x509
from cryptography import x509 as certificates
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.exceptions import ValidationError
from django.utils import timezone
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.timestamps import DummyTimeStamper

from accounts import audit
from accounts.models import Laboratory
from certificates.documents import labels, signing
from certificates.documents.printing import fonts_cover_vietnamese
from certificates.models import stored_document
from certificates.services import issuing
from common import jobs
from common.errors import ConflictError
from common.models import Job
from instruments.models import ScopeLine
from instruments.services import register
from operations.sample import readings
from tests.documents import in_order, pages_of, run_on, scan_qr, signature_report, text_of

HEAD = ("Kiểu", "Số", "Cơ sở sản xuất", "Năm sản xuất", "Đặc trưng kỹ thuật")
WORK = ("Phương pháp thực hiện", "Chuẩn, thiết bị chính", "Điều kiện môi trường", "Người thực hiện", "Ngày thực hiện")
CALIBRATION = (
    "BIÊN BẢN HIỆU CHUẨN",
    "Số",
    "Tên chuẩn/phương tiện",
    *HEAD,
    "Cơ sở sử dụng",
    *WORK,
    "Địa điểm thực hiện",
    "KẾT QUẢ HIỆU CHUẨN",
)
CHECKS = ("1 Kiểm tra bên ngoài", "Đạt", "Không đạt", "2 Kiểm tra kỹ thuật", "3 Kiểm tra đo lường")
CLOSING = ("4 Kết luận", "Người soát lại", "Người thực hiện")
FORMS = {
    "dlvn-302": (
        *CALIBRATION,
        *CHECKS,
        "Điểm chuẩn",
        "TPW0",
        "TPW1",
        "FPZn",
        "TPW2",
        "FPSn",
        "TPW3",
        "MPGa",
        "TPW4",
        "TPHg",
        "TPW5",
        "W(Ga) =",
        "Độ không đảm bảo đo lớn nhất",
        *CLOSING,
    ),
    "dlvn-303": (
        *CALIBRATION,
        *CHECKS,
        "Nhiệt độ chuẩn",
        "Nhiệt độ chỉ thị",
        "Sai số",
        "không vượt quá",
        *CLOSING,
        "Phụ lục 3: 0 đến 100 °C",
    ),
    "dlvn-244": (
        "BIÊN BẢN KIỂM ĐỊNH",
        "Tên chuẩn đo lường",
        *HEAD,
        "Nơi sử dụng",
        *WORK,
        "KẾT QUẢ",
        "1 Kiểm tra bên ngoài",
        "2 Kiểm tra đo lường",
        "2.1 Số liệu và kết quả",
        "(3)-(2a)",
        "35,5",
        "37,0",
        "41,5",
        "2.2 Hệ số bức xạ",
        "3 Kết luận",
        "Người soát lại",
        "Kiểm định viên",
    ),
    "dkd-r-5-1": (*CALIBRATION, "1 Kiểm tra bên ngoài", "2 Kiểm tra đo lường", "3 Kết luận"),
}


def render(session, kind):
    jobs.run(Job.objects.get(kind=kind, target=session.pk).pk)
    return stored_document(session.pk, kind).data


@pytest.mark.parametrize("procedure", FORMS)
def test_the_record_follows_its_form_with_every_reading_then_the_budget(lab, procedure):
    session = lab.issued(procedure).session
    text = text_of(render(session, "record"))
    assert in_order(text, *FORMS[procedure], "— Hết")
    typed = [
        value
        for key, value in session.entries.items()
        if re.fullmatch(r"(series|points|anneals|recheck)\..*\.\d+", key)
    ]
    assert len(typed) > 60 and all(value in text for value in typed) and "Bảng độ không đảm bảo đo" in text


def test_a_long_series_loses_no_reading_off_the_page(lab):
    long = readings.column("points.0.indication", [100 + n / 1e6 for n in range(150)], 6)
    text = text_of(render(lab.issued("dkd-r-5-1", long).session, "record"))
    assert all(value in text for value in long.values())


def test_a_certificate_is_signed_pdfa3_with_its_dcc_and_says_what_it_must(lab):
    certificate = lab.issued(changes={"environment.humidity": "78", "justification.environment": "Trời mưa lớn"})
    pdf = render(certificate.session, "certificate")
    pages, reader = pages_of(pdf), pypdf.PdfReader(io.BytesIO(pdf))
    assert all(f"{certificate.number} Trang / Page {n}/{len(pages)}" in page for n, page in enumerate(pages, 1))
    assert in_order(
        " ".join(pages),
        "Phòng Đo lường Nhiệt Mẫu",
        "ĐK 000",
        "GIẤY CHỨNG NHẬN HIỆU CHUẨN",
        "Công ty Dược phẩm Mẫu A",
        "ĐLVN 303:2016",
        f"{certificate.valid_until:%d/%m/%Y}",
        "Kỹ thuật viên Mẫu",
        "chỉ liên quan đến",
        "k = 2",
        "Quy tắc ra quyết định",
        "Trời mưa lớn",
        "REF-1",
        "— Hết",
    )
    assert re.search(rb'pdfaid:part[=>]"?3', reader.xmp_metadata.stream.get_data())
    assert reader.attachments[f"{certificate.number}.xml"] == [certificate.file("dcc").data]
    assert scan_qr(pdf) == [f"http://testserver{certificate.verify_path}"]
    report = signature_report(pdf)
    assert all(line in report for line in ("Signature is Valid", "Total document signed", "ETSI.CAdES.detached"))
    middle = pdf.index(b"endstream") - 20
    assert "Digest Mismatch" in signature_report(pdf[:middle] + bytes([pdf[middle] ^ 1]) + pdf[middle + 1 :])


def test_a_verification_has_its_own_wording_series_and_year(lab):
    lab.issued()
    certificate = lab.issued("dlvn-244")
    text = text_of(render(certificate.session, "certificate"))
    assert certificate.number.startswith("KĐ-") and certificate.number.endswith("-0001")
    assert in_order(
        text,
        "GIẤY CHỨNG NHẬN KIỂM ĐỊNH",
        "Ban đầu",
        "STAMP-",
        "Đạt yêu cầu",
        "Kiểm định viên",
        "KĐV-0000",
        "§7.2.1.2 e",
    )
    assert "hiệu chuẩn" not in text.lower()


def test_long_names_markup_and_forty_points_print_properly(lab):
    customer = lab.sample.customers["customer"]
    customer.name = "<b>Công ty</b> <img src='file:///missing'> & " + "Trách nhiệm Hữu hạn " * 9 + "END"
    register.save_customer(lab.manager, customer)
    nominals = range(0, 200, 5)
    session = lab.finish(
        lab.open(
            lab.instrument("dkd-r-5-1", name="Tên " * 60 + "X", serial="S" * 60),
            readings.pt100(lab.random, 100.0, nominals),
        )
    )
    text = text_of(render(session, "certificate"))
    assert "<b>Công ty</b> <img src='file:///missing'> &" in text and "END" in text and text.count("S") >= 60
    points = session.submission.outcome.result["points"]
    assert in_order(
        text, *(point["reported"]["value"].replace(".", ",") for point in points), "Ngoài phạm vi được công nhận"
    )
    assert (
        "Ngày hiệu chuẩn lại" not in text
        and "Hiệu lực đến" not in pages_of(session.certificate.file("certificate").data)[0]
    )


def test_a_fail_gets_a_record_and_a_notice_and_loses_its_mark(lab, mailoutbox):
    instrument = lab.issued().instrument
    Job.objects.all().delete()
    session = lab.finish(lab.draft(changes={"inspection.capillary": "fail"}, instrument=instrument))
    jobs.run_all_due()
    instrument.refresh_from_db()
    assert not hasattr(session, "certificate") and instrument.mark_removed_on and instrument.due_on is None
    assert sorted(session.documents.values_list("kind", flat=True)) == ["notice", "record"]
    assert in_order(
        text_of(stored_document(session.pk, "notice").data),
        "THÔNG BÁO KẾT QUẢ HIỆU CHUẨN KHÔNG ĐẠT",
        "không đạt kiểm tra bên ngoài",
    )
    assert [(mail.to, mail.subject[:19]) for mail in mailoutbox] == [
        (["customer@example.invalid"], "Thông báo không đạt")
    ]
    with pytest.raises(ConflictError):
        labels.labels_pdf([instrument.certificates.get()], on_a_sheet=False)


def test_without_a_key_it_is_unsigned_and_says_so(lab):
    signing.remove_key(lab.manager)
    pdf = render(lab.issued().session, "certificate")
    assert "không có chữ ký số" in text_of(pdf) and "does not contain any signatures" in signature_report(pdf)


@pytest.mark.parametrize("trouble", ["expired", "can't be read"])
def test_a_bad_key_keeps_the_work_waiting_visibly_and_old_certificates_checkable(lab, sign_in, trouble):
    old = render(lab.issued().session, "certificate")
    expired = signing.self_signed("Old", timedelta(hours=-1))
    with pytest.raises(ValidationError, match="expired"):
        signing.set_key(lab.manager, expired, "")
    audit.update(
        None,
        Laboratory.current(),
        signing_key=signing._cipher().encrypt(expired).decode() if trouble == "expired" else "garbled",
    )
    certificate = lab.issued()
    jobs.run(Job.objects.get(kind="certificate").pk)
    assert certificate.file("certificate") is None
    for page in ("/", "/status/", certificate.get_absolute_url()):
        assert trouble.replace("'", "&#x27;") in sign_in(lab.manager).get(page).text
    signing.set_key(lab.manager, signing.self_signed("New key", timedelta(days=9)), "")
    assert "New key" in signature_report(render(certificate.session, "certificate"))
    assert "Signature is Valid" in signature_report(old)


def test_an_authoritys_key_signs_with_its_whole_chain(lab):
    now, issuer, chain = timezone.now(), None, []
    for title in ("Root", "Authority", "Laboratory"):
        key, name = rsa.generate_private_key(65537, 3072), certificates.Name.from_rfc4514_string(f"CN={title}")
        parent, parents_key = issuer or (name, key)
        chain.append(
            certificates.CertificateBuilder(
                parent, name, key.public_key(), len(chain) + 1, now, now + timedelta(days=1)
            )
            .add_extension(certificates.SubjectAlternativeName([certificates.DNSName("x" * 2000)]), critical=False)
            .sign(parents_key, hashes.SHA256())
        )
        issuer = name, key
    locked = serialization.BestAvailableEncryption(b"secret")
    signing.set_key(
        lab.manager, pkcs12.serialize_key_and_certificates(b"", key, chain[-1], chain[:-1], locked), "secret"
    )
    pdf = render(lab.issued().session, "certificate")
    (signature,) = PdfFileReader(io.BytesIO(pdf)).embedded_signatures
    assert "Signature is Valid" in signature_report(pdf) and len(signature.other_embedded_certs) == 2


def test_a_timestamp_server_stamps_the_signature(lab):
    key, now = rsa.generate_private_key(65537, 2048), timezone.now()
    name = certificates.Name.from_rfc4514_string("CN=Test clock")
    certificate = certificates.CertificateBuilder(name, name, key.public_key(), 1, now, now + timedelta(days=1)).sign(
        key, hashes.SHA256()
    )
    private = key.private_bytes(
        serialization.Encoding.DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    stamper = DummyTimeStamper(
        x509.Certificate.load(certificate.public_bytes(serialization.Encoding.DER)), keys.PrivateKeyInfo.load(private)
    )

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            reply = stamper.request_tsa_response(
                tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
            ).dump()
            self.send_response(200)
            self.send_header("Content-Type", "application/timestamp-reply")
            self.end_headers()
            self.wfile.write(reply)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        audit.update(None, Laboratory.current(), timestamp_url=f"http://127.0.0.1:{server.server_port}/")
        pdf = render(lab.issued().session, "certificate")
        server.shutdown()
    (signature,) = PdfFileReader(io.BytesIO(pdf)).embedded_signatures
    assert "signature_time_stamp_token" in [
        attribute["type"].native for attribute in signature.signer_info["unsigned_attrs"]
    ]
    lab.issued()
    jobs.run(Job.objects.get(kind="certificate").pk)
    assert "timestamp server" in Job.objects.get(kind="certificate").error["message"]


def test_labels_singly_and_on_a_sheet(lab):
    calibrated, verified = lab.issued(), lab.issued("dlvn-244")
    single = labels.labels_pdf([verified], on_a_sheet=False)
    assert (
        len(pages_of(single)) == 1
        and "TEM KIỂM ĐỊNH" in text_of(single)
        and scan_qr(single) == [f"http://testserver{verified.verify_path}"]
    )
    sheets = pages_of(labels.labels_pdf([calibrated] * 23, on_a_sheet=True, skipped=2))
    assert [page.count("TEM HIỆU CHUẨN") for page in sheets] == [22, 1]
    issuing.withdraw(lab.manager, calibrated, "Wrong item")
    with pytest.raises(ConflictError):
        labels.labels_pdf([calibrated], on_a_sheet=False)


def test_work_wholly_outside_the_scope_claims_no_accreditation(lab):
    inside = lab.issued(render=True)
    audit.update(lab.manager, ScopeLine.objects.get(procedure="dlvn-303"), low=100)
    texts = [text_of(c.file("certificate").data) for c in (inside, lab.issued(render=True))]
    assert ["MẪU 000" in text for text in texts] == [True, False]
    assert ["Results marked *" in text for text in texts] == [False, True]


def test_vietnamese_is_set_in_the_same_typeface_as_the_rest(lab):
    listed = run_on(render(lab.issued("dlvn-244").session, "certificate"), "pdffonts", "{}").decode()
    assert set(re.findall(r"^\w+\+([A-Za-z]+)", listed, re.MULTILINE)) == {"Liberation"}
    assert fonts_cover_vietnamese()
