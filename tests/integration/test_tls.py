"""A real server that speaks only TLS, with a certificate from a private authority."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from microclust_core.servers.local import LocalServer
from microclust_core.store.database.connection import connect
from tests.integration.support.graphs import write_job
from tests.integration.support.servers import needing_a_server, quick_java

pytestmark = pytest.mark.long

PEM = serialization.Encoding.PEM


def certified(name, extensions, issuer=None):
    """A key and its certificate. Without an `issuer`, it signs itself."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    subject = x509.Name.from_rfc4514_string(f"CN={name}")
    signer, by = (issuer[0], issuer[1].subject) if issuer else (key, subject)
    valid = (now - timedelta(1), now + timedelta(1))
    draft = x509.CertificateBuilder(
        by, subject, key.public_key(), x509.random_serial_number(), *valid
    )
    own = x509.SubjectKeyIdentifier.from_public_key(key.public_key())
    signers = x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key())
    for extension in (*extensions, own, signers):
        draft = draft.add_extension(extension, isinstance(extension, x509.BasicConstraints))
    return key, draft.sign(signer, hashes.SHA256())


def authority(name):
    signs_certificates = x509.KeyUsage(*[False] * 5, True, *[False] * 3)
    return certified(name, [x509.BasicConstraints(True, None), signs_certificates])


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    """The access to a server that is certified as localhost, and the authorities' folder."""
    folder, ours = tmp_path_factory.mktemp("tls"), authority("Ours")
    key, certificate = certified(
        "localhost", [x509.SubjectAlternativeName([x509.DNSName("localhost")])], ours
    )
    plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    (folder / "private.key").write_bytes(key.private_bytes(PEM, *plain))
    for name, each in {
        "public": certificate,
        "ours": ours[1],
        "other": authority("Other")[1],
    }.items():
        (folder / f"{name}.crt").write_bytes(each.public_bytes(PEM))
    settings = {
        "server.bolt.tls_level": "REQUIRED",
        "dbms.ssl.policy.bolt.enabled": "true",
        "dbms.ssl.policy.bolt.base_directory": str(folder),
        "dbms.ssl.policy.bolt.client_auth": "NONE",
    }
    server = LocalServer(folder / "server")
    try:
        with needing_a_server(), quick_java():
            access = server.start(heap="512m", settings=settings)
        with connect(replace(access, uri=access.uri.replace("bolt:", "bolt+ssc:"))) as database:
            database.write(
                """CREATE (a:Company {ticker: 'a'})-[:SHARES_DIRECTOR]->(b:Company {ticker: 'b'}),
                (b)-[:SHARES_DIRECTOR]->(:Company {ticker: 'c'})-[:SHARES_DIRECTOR]->(a)"""
            )
        yield access, folder
    finally:
        server.stop(patience=0)


@pytest.mark.parametrize(
    ("address", "trusted", "status", "said"),
    [
        ("bolt+s://localhost", "ours", 0, "Published job"),
        ("bolt+s://127.0.0.1", "ours", 1, "not for this name"),
        ("bolt+s://localhost", "other", 1, "SSL_CERT_FILE"),
        ("bolt://localhost", "ours", 1, "the scheme fits its encryption"),
    ],
)
def test_a_job_runs_only_with_the_right_name_and_authority(
    secured, microclust, monkeypatch, tmp_path, address, trusted, status, said
):
    access, folder = secured
    monkeypatch.setattr("microclust_core.store.database.connection.UNREACHABLE_SECONDS", 0)
    environment = replace(access, uri=f"{address}:{urlsplit(access.uri).port}").environment()
    for name, value in (environment | {"SSL_CERT_FILE": str(folder / f"{trusted}.crt")}).items():
        monkeypatch.setenv(name, value)

    outcome = microclust("refresh", write_job(tmp_path))

    assert outcome.status == status
    assert said in outcome.out + outcome.err
