"""One fresh TLS key for a run's scheduler, client and workers, for this user alone."""

import os
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa


def make_keys(folder: Path) -> Any:
    """Write cert.pem and key.pem, and return Dask's `Security` for them.

    Dask's own temporary certificate starts now, so a node whose clock is behind would refuse it.
    """
    from distributed import Security

    key = rsa.generate_private_key(65537, 2048)
    now = datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "rankmod")])
    span = now - timedelta(days=2), now + timedelta(days=365)
    serial = x509.random_serial_number()
    certificate = x509.CertificateBuilder(name, name, key.public_key(), serial, *span)
    pem = serialization.Encoding.PEM
    plain = serialization.NoEncryption()
    files = {
        "cert": certificate.sign(key, hashes.SHA256()).public_bytes(pem),
        "key": key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain),
    }
    for kind, data in files.items():
        handle = os.open(folder / f"{kind}.pem", os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with open(handle, "wb") as file:
            file.write(data)
    roles = ("client", "scheduler", "worker")
    paths = {f"tls_{role}_{kind}": f"{folder}/{kind}.pem" for role in roles for kind in files}
    return Security(require_encryption=True, tls_ca_file=f"{folder}/cert.pem", **paths)
