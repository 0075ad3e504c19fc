"""The laboratory's key, and PAdES signatures made with it."""

import base64
import io
import warnings
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from cryptography import x509
from cryptography.fernet import Fernet, InvalidToken
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.exceptions import ValidationError
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Laboratory, Role, User
from certificates.documents.key_faults import faults_of
from common import jobs
from common.transactions import writing
from common.wording import Text, phrase, show
from metrology.messages import message

_SIGNATURE_BYTES = 4096  # beyond the certificate chain
_LONGEST_STRING = 32767  # bytes; PDF/A allows no more (ISO 19005-3, 6.1.13)
WARN_BEFORE_EXPIRY = timedelta(days=60)


class Key(NamedTuple):
    bundle: bytes
    certificate: x509.Certificate

    @property
    def signer(self) -> str:
        names = self.certificate.subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
        return str(names[0].value if names else self.certificate.subject.rfc4514_string())[:300]

    @property
    def is_current(self) -> bool:
        return self.certificate.not_valid_before_utc <= datetime.now(UTC) <= self.certificate.not_valid_after_utc

    @property
    def expiry_warning(self) -> Text:
        """Return what to tell a manager once the key's end is near, and until then nothing."""
        until = self.certificate.not_valid_after_utc
        if until - datetime.now(UTC) > WARN_BEFORE_EXPIRY:
            return ""
        return phrase("The signing key expires on %(until)s. Set a new one before then.", until=until)


def _cipher() -> Fernet:
    """Derived from the installation's secret key, which no backup holds."""
    return Fernet(base64.urlsafe_b64encode(salted_hmac("signing-key", "", algorithm="sha256").digest()))


def _opened(bundle: bytes, password: bytes | None) -> Key:
    key, certificate, chain = pkcs12.load_key_and_certificates(bundle, password)
    if not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey) or certificate is None:
        raise ValueError("no RSA or EC key with its certificate")
    return Key(
        pkcs12.serialize_key_and_certificates(b"labsite", key, certificate, chain, serialization.NoEncryption()),
        certificate,
    )


@lru_cache(maxsize=1)
def _opened_once(bundle: bytes) -> Key:
    """Loading an RSA key checks its primes, which takes as long as signing."""
    return _opened(bundle, None)


def stored_key(laboratory: Laboratory) -> Key | None:
    """None where no key is set. One that can't be used keeps the work waiting: it is never issued unsigned instead."""
    if not laboratory.signing_key:
        return None
    try:
        key = _opened_once(_cipher().decrypt(laboratory.signing_key))
    except (InvalidToken, ValueError):
        raise jobs.CannotYetError(
            message(
                "The signing key can't be read. Put back the secret key it was stored with, "
                "or have a manager set it again."
            )
        ) from None
    if not key.is_current:
        raise jobs.CannotYetError(message("The signing key has expired. A manager must set a new one."))
    return key


@writing()
def set_key(actor: User, bundle: bytes, password: str) -> None:
    require(actor, Role.MANAGER)
    try:
        key = _opened(bundle, password.encode() or None)
    except ValueError:
        raise ValidationError(
            {"file": _("This is no PKCS#12 file with a key and its certificate, or the password is wrong.")}
        ) from None
    if not key.is_current:
        raise ValidationError({"file": _("This key's certificate has expired, or is not valid yet.")})
    _private, _certificate, chain = pkcs12.load_key_and_certificates(key.bundle, None)
    if faults := faults_of(key.certificate, chain):
        raise ValidationError({"file": [show(fault) for fault in faults]})
    audit.update(actor, Laboratory.current(), signing_key=_cipher().encrypt(key.bundle).decode(), signer=key.signer)
    jobs.retry_failed()


@writing()
def remove_key(actor: User) -> None:
    require(actor, Role.MANAGER)
    audit.update(actor, Laboratory.current(), signing_key="", signer="")
    jobs.retry_failed()


def self_signed(name: str, valid_for: timedelta) -> bytes:
    """A PKCS#12 bundle that nobody vouches for: good for a sample laboratory only."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    others = dict.fromkeys(
        (
            "key_encipherment",
            "data_encipherment",
            "key_agreement",
            "key_cert_sign",
            "crl_sign",
            "encipher_only",
            "decipher_only",
        ),
        False,
    )
    certificate = (
        x509.CertificateBuilder(
            subject, subject, key.public_key(), x509.random_serial_number(), now - timedelta(days=1), now + valid_for
        )
        .add_extension(x509.KeyUsage(digital_signature=True, content_commitment=True, **others), critical=True)
        .sign(key, hashes.SHA256())
    )
    return pkcs12.serialize_key_and_certificates(b"labsite", key, certificate, None, serialization.NoEncryption())


def sign(pdf: bytes, key: Key, timestamp_url: str = "") -> bytes:
    """The signature carries its certificate chain, so it stays checkable after the key is changed."""
    warnings.filterwarnings("ignore", "DSA is deprecated")  # pyHanko imports it; no key here is DSA
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers
    from pyhanko.sign.general import SigningError

    from certificates.documents.timestamps import TimestampServer

    signer = signers.SimpleSigner.load_pkcs12_data(key.bundle, other_certs=[])
    facts = signers.PdfSignatureMetadata("Laboratory", subfilter=fields.SigSeedSubFilter.PADES)
    stamper = TimestampServer(timestamp_url) if timestamp_url else None
    # Without a size, pyHanko signs and asks for a timestamp twice, the first time to learn it. Hex doubles the bytes.
    # A token carries the server's own chain, so it gets all the room that there is.
    room = 2 * (_LONGEST_STRING if stamper else min(len(key.bundle) + _SIGNATURE_BYTES, _LONGEST_STRING))
    try:
        signed = signers.sign_pdf(
            IncrementalPdfFileWriter(io.BytesIO(pdf)), facts, signer, stamper, bytes_reserved=room
        )
    except SigningError as error:
        raise jobs.CannotYetError(message("The signature can't be made: %(reason)s", reason=str(error))) from None
    return bytes(signed.getvalue())
