"""Throw-away certificates for loopback."""

import ipaddress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


class Identity(NamedTuple):
    cert: Path
    key: Path
    name: x509.Name
    private: ec.EllipticCurvePrivateKey


def issue(folder: Path, label: str, signer: Identity | None = None) -> Identity:
    """Without a signer, a self-signed certificate that can sign others."""
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, label)])
    files = folder / f"{label}.crt", folder / f"{label}.key"
    own = Identity(*files, name, ec.generate_private_key(ec.SECP256R1()))
    hosts = [x509.DNSName("localhost"), x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]
    now, day = datetime.now(UTC), timedelta(days=1)
    certificate = (
        x509.CertificateBuilder((signer or own).name, name, own.private.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - day)
        .not_valid_after(now + day)
        .add_extension(x509.SubjectAlternativeName(hosts), critical=False)
        .add_extension(x509.BasicConstraints(ca=signer is None, path_length=None), critical=True)
        .sign((signer or own).private, hashes.SHA256())
    )
    pem, unencrypted = serialization.Encoding.PEM, serialization.NoEncryption()
    own.cert.write_bytes(certificate.public_bytes(pem))
    own.key.write_bytes(
        own.private.private_bytes(pem, serialization.PrivateFormat.PKCS8, unencrypted)
    )
    return own
