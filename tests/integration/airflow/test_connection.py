"""Connections as people paste them."""

import asyncio
import json
import ssl
import threading
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from importlib.metadata import version
from urllib.parse import urlsplit

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from microclust_core.data.errors import InputError, StoreError
from microclust_core.store.database.access import Access
from tests.integration.airflow.support.home import connection_to

AURA = "a1b2c3d4.databases.neo4j.io"


def form(host, **fields):
    return json.dumps({"conn_type": "neo4j", "host": host, "password": "hush"} | fields)


@pytest.mark.parametrize(
    ("pasted", "uri"),
    [
        (f"neo4j+s://neo4j:hush@{AURA}", f"neo4j+s://{AURA}:7687"),
        (f"neo4j://neo4j:hush@{AURA}", f"neo4j+s://{AURA}:7687"),
        (form(AURA), f"neo4j+s://{AURA}:7687"),
        (form(f" neo4j+s://{AURA}/ "), f"neo4j+s://{AURA}:7687"),
        (form(f"neo4j+ssc://{AURA}"), f"neo4j+ssc://{AURA}:7687"),
        ("neo4j+s://neo4j:hush@db:7000", "neo4j+s://db:7000"),
        ("neo4j+ssc://neo4j:hush@db", "neo4j+ssc://db:7687"),
        ("bolt+s://neo4j:hush@db", "bolt+s://db:7687"),
        ("bolt+ssc://neo4j:hush@db", "bolt+ssc://db:7687"),
        ("bolt://neo4j:hush@db", "bolt://db:7687"),
        ("neo4j://neo4j:hush@db", "bolt://db:7687"),
        ("neo4j://neo4j:hush@[::1]:7000", "bolt://[::1]:7000"),
        ("neo4j://neo4j+s://neo4j:hush@db", "neo4j+s://db:7687"),
        ("neo4j://neo4j:hush@db?neo4j_scheme=true&certs_trusted_ca=True", "neo4j+s://db:7687"),
        ("neo4j://neo4j:hush@db?certs_self_signed=false&encrypted=true", "bolt+s://db:7687"),
        ("neo4j://neo4j:hush@db?certs_self_signed=false&certs_trusted_ca=1", "bolt+s://db:7687"),
        ("neo4j://neo4j:hush@db?certs_self_signed=true&encrypted=true", "bolt+ssc://db:7687"),
        ("neo4j+s://neo4j:hush@db?certs_self_signed=true&encrypted=false", "neo4j+s://db:7687"),
        (form("db:7000"), "bolt://db:7000"),
        (form("neo4j://db", port=7000), "neo4j://db:7000"),
        (form("NEO4J+S://db:7000", port=7000), "neo4j+s://db:7000"),
        (form("neo4j://db?region=eu"), "neo4j://db:7687?region=eu"),
        (form("bolt://db", extra={"extra__neo4j__encrypted": True}), "bolt+s://db:7687"),
        (form("bolt://db", conn_type="neo4j+s"), "bolt+s://db:7687"),
    ],
)
def test_the_strictest_wish_for_tls_wins(worker, pasted, uri):
    assert worker.access(pasted) == Access(uri, "neo4j", "hush")


@pytest.mark.parametrize(
    "pasted",
    [
        "neo4j://ann:p%40ss%2Fw%3Frd@db/sales",
        form("db", login="ann", password="p@ss/w?rd", schema="sales"),
        form("bolt://db/sales", login="ann", password="p@ss/w?rd"),
        form("db", login="ann", password="p@ss/w?rd", extra={"database": "sales"}),
    ],
)
def test_login_and_database_arrive_as_given(worker, pasted):
    assert worker.access(pasted) == Access("bolt://db:7687", "ann", "p@ss/w?rd", "sales")


@pytest.mark.parametrize(
    ("pasted", "cause"),
    [
        (form("neo4j+s://neo4j:hush@db"), "has a login in its host"),
        ("neo4j://neo4j:12/hush@db", "percent-encode"),
        (form("https://db:7473"), "no Bolt address"),
        (form(""), "has no host"),
        (form("db hush"), "no address"),
        (form("db:7000", port=7687), "two different ports"),
        (form("db:70000"), "no valid port"),
        pytest.param(
            form("db", extra='{"encrypted": true, hush}'),
            "no JSON object",
            marks=pytest.mark.skipif(
                version("apache-airflow").startswith("3.1."), reason="Airflow refuses it first."
            ),
        ),
        (form("db", extra={"encrypted": "hush"}), "neither true nor false"),
        (form("db", extra={"ssl": True}), "may be meant to turn on TLS"),
        (form("db", extra={"encrpyted": True}), "may be meant to turn on TLS"),
        ("postgres://neo4j:hush@db", "the type 'postgres'"),
    ],
)
def test_a_doubtful_connection_is_refused_without_showing_its_secret(worker, pasted, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        worker.access(pasted)
    assert "'pasted'" in str(refusal.value)
    assert "hush" not in str(refusal.value) + worker.log


@pytest.fixture
def tls_port(one_neo4j, tmp_path):
    """TLS with a self-signed certificate, in front of the real server."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=localhost")
    valid = (now - timedelta(1), now + timedelta(1))
    certificate = x509.CertificateBuilder(name, name, key.public_key(), 1, *valid)
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    (tmp_path / "tls.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
        + certificate.sign(key, hashes.SHA256()).public_bytes(pem)
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "tls.pem")
    behind = urlsplit(one_neo4j.access.uri)

    async def copy(reader, writer):
        with suppress(OSError):
            while data := await reader.read(1 << 16):
                writer.write(data)
        writer.close()

    async def relay(reader, writer):
        answers, requests = await asyncio.open_connection(behind.hostname, behind.port)
        await asyncio.gather(copy(reader, requests), copy(answers, writer))

    with asyncio.Runner() as runner:
        server = runner.run(asyncio.start_server(relay, "127.0.0.1", 0, ssl=context))
        loop = runner.get_loop()
        thread = threading.Thread(target=loop.run_forever)
        thread.start()
        yield server.sockets[0].getsockname()[1]
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        server.close()


@pytest.mark.slow
def test_tls_is_spoken_and_certificates_are_checked(worker, one_neo4j, tls_port):
    def ask(host, **extra):
        return worker.ask(connection_to(one_neo4j.access, host=host, extra=extra), "RETURN 1 AS n")

    assert ask(f"bolt+ssc://127.0.0.1:{tls_port}") == [{"n": 1}]
    with pytest.raises(StoreError, match="certificate"):
        ask(f"127.0.0.1:{tls_port}", encrypted=True, certs_self_signed="false")
    plain = urlsplit(one_neo4j.access.uri).netloc
    assert ask(plain) == [{"n": 1}]
    with pytest.raises(StoreError, match="Cannot reach"):
        ask(f"neo4j+s://{plain}")
