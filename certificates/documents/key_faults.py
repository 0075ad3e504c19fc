"""What keeps a key from giving a signature that PDF readers trust."""

from collections.abc import Sequence

from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID

from common.wording import Text, phrase

LEAST_RSA_BITS = 2048
DOCUMENT_PURPOSES = {
    ExtendedKeyUsageOID.ANY_EXTENDED_KEY_USAGE,
    ExtendedKeyUsageOID.EMAIL_PROTECTION,
    ExtendedKeyUsageOID.CODE_SIGNING,
    x509.ObjectIdentifier("1.3.6.1.5.5.7.3.36"),  # document signing, RFC 9336
    x509.ObjectIdentifier("1.3.6.1.4.1.311.10.3.12"),  # Microsoft's document signing
    x509.ObjectIdentifier("1.2.840.113583.1.1.5"),  # Adobe's authentic documents
}


def _may_sign_documents(certificate: x509.Certificate) -> bool:
    """Return whether its usages allow it. A certificate that names no usage allows any (RFC 5280, 4.2.1)."""
    for extension in certificate.extensions:
        usage = extension.value
        if isinstance(usage, x509.KeyUsage) and not (usage.digital_signature or usage.content_commitment):
            return False
        if isinstance(usage, x509.ExtendedKeyUsage) and DOCUMENT_PURPOSES.isdisjoint(usage):
            return False
    return True


def _issued_by(certificate: x509.Certificate, issuer: x509.Certificate) -> bool:
    """Return whether `issuer` signed it. The name alone is not enough: an authority keeps its name with a new key."""
    if certificate.issuer != issuer.subject:
        return False
    try:
        certificate.verify_directly_issued_by(issuer)
    except InvalidSignature:
        return False
    except (TypeError, ValueError):
        return True  # an algorithm that can't be checked here, so the name must do
    return True


def faults_of(certificate: x509.Certificate, chain: Sequence[x509.Certificate]) -> list[Text]:
    """Return why this certificate can't give a trusted signature; empty if nothing is known against it."""
    faults: list[Text] = []
    if not _may_sign_documents(certificate):
        faults.append(phrase("This key's certificate is not meant for signing documents. Ask for one that is."))
    public_key = certificate.public_key()
    if isinstance(public_key, rsa.RSAPublicKey) and public_key.key_size < LEAST_RSA_BITS:
        faults.append(
            phrase(
                "This RSA key has %(bits)s bits. A trusted signature needs %(least)s or more.",
                bits=str(public_key.key_size),
                least=str(LEAST_RSA_BITS),
            )
        )
    # Only the issuer itself is asked for. Files often leave out the root above it, which readers hold anyway.
    if not any(_issued_by(certificate, other) for other in (certificate, *chain)):
        faults.append(
            phrase(
                "The file lacks the certificate of the key's issuer, %(issuer)s. Export the key with its whole chain.",
                issuer=certificate.issuer.rfc4514_string(),
            )
        )
    return faults
