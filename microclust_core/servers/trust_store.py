"""Let a Java that was fetched trust the authorities that Python does, such as a proxy's."""

import hashlib
import ssl
import struct
from pathlib import Path

# It only guards the file against damage, and is Java's own default.
PASSWORD = "changeit"


def write_trust_store(path: Path) -> None:
    """In Java's JKS format, since its keytool takes one certificate a call."""
    certificates = ssl.create_default_context().get_ca_certs(binary_form=True)
    parts = [struct.pack(">III", 0xFEEDFEED, 2, len(certificates))]
    for number, certificate in enumerate(certificates):
        heading = struct.pack(">I", 2), _text(str(number)), struct.pack(">Q", 0), _text("X.509")
        parts += (*heading, struct.pack(">I", len(certificate)), certificate)
    body = b"".join(parts)
    salted = PASSWORD.encode("utf-16-be") + b"Mighty Aphrodite" + body
    path.write_bytes(body + hashlib.sha1(salted, usedforsecurity=False).digest())


def _text(text: str) -> bytes:
    return struct.pack(">H", len(text)) + text.encode()
