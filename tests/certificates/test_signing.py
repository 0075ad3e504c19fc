"""Keys from a local authority, and a local timestamp server with each of its faults."""

import http.server
import io
import threading
from base64 import b64encode
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pytest
from asn1crypto import core, keys, tsp
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import ExtendedKeyUsageOID
from django.core.exceptions import ValidationError
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.timestamps import DummyTimeStamper

from accounts import audit
from accounts.models import AuditEntry, Laboratory
from certificates.documents import signing
from certificates.documents.printing import pdf_of
from common.jobs import CannotYetError
from tests.documents import signature_report

LONGEST_STRING = 32767  # ISO 19005-3, 6.1.13
FOR_ENCIPHERING = x509.KeyUsage(False, False, True, False, False, False, False, False, False)
FOR_COMMITMENT = x509.KeyUsage(False, True, False, False, False, False, False, False, False)


def issued(title, by=None, key=None, extension=None):
    """(key, certificate), signed by such a pair or by itself."""
    key, now = key or ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string(f"CN={title}")
    issuers_key, issuer = (by[0], by[1].subject) if by else (key, name)
    builder = x509.CertificateBuilder(issuer, name, key.public_key(), 7, now, now + timedelta(days=400))
    if extension:
        builder = builder.add_extension(extension, critical=False)
    return key, builder.sign(issuers_key, hashes.SHA256())


def bundle(pair, *chain):
    others = [certificate for _key, certificate in chain]
    return pkcs12.serialize_key_and_certificates(b"", *pair, others, serialization.NoEncryption())


def test_a_key_that_cannot_give_a_trusted_signature_is_refused_with_the_reason(lab):
    root = issued("Root")
    authority, renewed = issued("Authority", root), issued("Authority", root)
    for_servers = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH])
    before = Laboratory.current().signing_key
    for refused, reason in [
        (bundle(issued("Lab", authority, extension=FOR_ENCIPHERING), authority), "not meant for signing"),
        (bundle(issued("Lab", authority, extension=for_servers), authority), "not meant for signing"),
        (bundle(issued("Lab", authority, rsa.generate_private_key(65537, 1024)), authority), "has 1024 bits"),
        (bundle(issued("Lab", authority), root), "issuer, CN=Authority"),
        (bundle(issued("Lab", authority), renewed, root), "issuer, CN=Authority"),
    ]:
        with pytest.raises(ValidationError, match=reason):
            signing.set_key(lab.manager, refused, "")
    assert Laboratory.current().signing_key == before

    for_mail = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.EMAIL_PROTECTION])
    for title, extension in [("One", FOR_COMMITMENT), ("Two", for_mail)]:
        signing.set_key(lab.manager, bundle(issued(title, authority, extension=extension), authority), "")
        assert Laboratory.current().signer == title


@pytest.mark.parametrize(("days", "warned"), [(59, True), (61, False)])
def test_the_manager_is_warned_sixty_days_before_the_key_expires(lab, sign_in, days, warned):
    signing.set_key(lab.manager, signing.self_signed("Key", timedelta(days=days)), "")
    client = sign_in(lab.manager)
    for page in ("/", "/status/", "/laboratory/key/"):
        answer = client.get(page)
        assert answer.status_code == 200 and ("Set a new one before then" in answer.text) is warned, page


@pytest.fixture(scope="module")
def clock():
    key, certificate = issued("Test clock", key=rsa.generate_private_key(65537, 2048))
    der = serialization.Encoding.DER
    private = key.private_bytes(der, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return DummyTimeStamper(
        asn1_x509.Certificate.load(certificate.public_bytes(der)), keys.PrivateKeyInfo.load(private)
    )


@pytest.fixture(scope="module")
def sign():
    pdf, key = pdf_of("<p>Page</p>"), signing._opened(signing.self_signed("Key", timedelta(days=9)), None)
    return lambda url: signing.sign(pdf, key, url)


@contextmanager
def serving(answer):
    """The address of a server that wants a password, and gives `answer(request)`: a status and a body."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
            is_known = self.headers["Authorization"] == "Basic " + b64encode(b"lab:s3cret").decode()
            status, body = answer(request) if is_known else (401, b"")
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://lab:s3cret@127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


@pytest.mark.parametrize("status", ["granted", "granted_with_mods"])
def test_a_stamped_signature_fits_pdf_a(clock, sign, status):
    def answer(request):
        token = clock.request_tsa_response(request)["time_stamp_token"]
        return 200, tsp.TimeStampResp({"status": {"status": status}, "time_stamp_token": token}).dump()

    with serving(answer) as url:
        pdf = sign(url)
    (signature,) = PdfFileReader(io.BytesIO(pdf)).embedded_signatures
    attributes = [attribute["type"].native for attribute in signature.signer_info["unsigned_attrs"]]
    assert "signature_time_stamp_token" in attributes and "Signature is Valid" in signature_report(pdf)
    assert len(signature.pkcs7_content) <= LONGEST_STRING


def test_each_fault_of_the_timestamp_server_is_named(clock, sign):
    def refusal(_request):
        status = tsp.PKIStatusInfo({"status": "rejection", "status_string": ["Quota"], "fail_info": {"bad_alg"}})
        return 200, core.Sequence(contents=status.dump()).dump()

    def of_another_document(request):
        request["message_imprint"]["hashed_message"] = bytes(32)
        return 200, clock.request_tsa_response(request).dump()

    for answer, password, reason in [
        (refusal, "wrong", "user name or password (HTTP 401)"),
        (lambda _request: (503, b""), "s3cret", "error HTTP 503"),
        (lambda _request: (200, b"<html>Welcome</html>"), "s3cret", "is no timestamp"),
        (refusal, "s3cret", "refuses the request: rejection; bad_alg; Quota"),
        (of_another_document, "s3cret", "another request"),
    ]:
        with serving(answer) as url, pytest.raises(CannotYetError) as raised:
            sign(url.replace("s3cret", password))
        assert reason in raised.value.reason["message"]


def test_the_timestamp_servers_password_is_shown_neither_by_the_api_nor_in_the_audit_log(lab, sign_in):
    laboratory = audit.update(lab.manager, Laboratory.current(), timestamp_url="https://lab:s3cret@tsa.example.org/a")
    assert "s3cret" not in str(AuditEntry.objects.values_list("changes", "search_text").latest("pk"))
    # As release 1 wrote it. The chain's hashes keep such an entry from being changed.
    audit.record(lab.manager, "changed", laboratory, [("timestamp_url", "", "https://lab:0lder@tsa.example.org/b")])
    api, client = lab.api(lab.technician), sign_in(lab.technician)
    for shown in (api.read("laboratory/").text, api.read("audit/").text, client.get("/audit/").text):
        assert "lab:•••@tsa.example.org" in shown and "s3cret" not in shown and "0lder" not in shown
