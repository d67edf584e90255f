"""A loopback relay in front of a real server, to act at an exact commit of a run."""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress
from dataclasses import replace
from urllib.parse import urlsplit

from microclust_core.store.database.connection import connect

SWITCH = "In the switch: make this run the current one"
STAGING = "Create clusters and their memberships under a label"
HAND_BACK = "Put hidden clusters back in the place of their stand-ins"
MARK = "Make the job's revision odd before"
LANE = "Opens every transaction of a lane"
DIGESTS = "Store pages of digests"
RELEASE = "Let the next run in at once"

_BOLT_COMMIT = b"\x00\x02\xb0\x12\x00\x00"
# Every transaction that writes for a job locks the job's node, by setting this.
_WRITES = b"touchedAt"


class Cut(Exception):
    """Raised by a hook, to drop the connection there."""


class Refusal(Cut):
    """Raised by `before` with a code and a message, to have the commit fail with that error."""

    def as_bolt(self):
        code, message = self.args
        fields = {"code": code, "neo4j_code": code, "message": message, "description": message}
        texts = [
            text.encode() for pair in (fields | {"gql_status": "50N42"}).items() for text in pair
        ]
        failure = b"\xb1\x7f\xa5" + b"".join(b"\xd0%c%b" % (len(text), text) for text in texts)
        return len(failure).to_bytes(2) + failure + b"\x00\x00"


@contextmanager
def relay(access, *, before=None, in_flight=None, after=None, received=None):
    """Yield access to the server by way of the relay.

    Each hook gets what the client sent in a writing transaction, as text: `before` its commit is
    passed on, while the commit is `in_flight`, and `after` it, with the reply still held back.
    `received` gets every piece of bytes that the client sends.
    """
    address, failures = urlsplit(access.uri), []

    def call(hook, sent):
        try:
            if hook:
                hook(sent.decode(errors="replace"))
        except Cut:
            raise
        except BaseException as failure:
            failures.append(failure)
            raise Cut from failure

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with (
                suppress(Cut, OSError),
                socket.create_connection((address.hostname, address.port)) as server,
            ):
                for end in (self.request, server):
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.pump(self.request, server)

        def pump(self, client, server):
            sent = b""
            while True:
                ready = select.select([client, server], [], [])[0][0]
                if not (data := ready.recv(1 << 16)):
                    return
                if ready is server:
                    client.sendall(data)
                    continue
                if received:
                    received(data)
                sent += data
                if sent.endswith(_BOLT_COMMIT) and _WRITES in sent:
                    try:
                        call(before, sent)
                    except Refusal as refusal:
                        # The client then resets the connection, which rolls the transaction back.
                        client.sendall(refusal.as_bolt())
                        sent = b""
                        continue
                    server.sendall(data)
                    call(in_flight, sent)
                    reply = server.recv(1 << 16)
                    call(after, sent)
                    client.sendall(reply)
                else:
                    server.sendall(data)
                if sent.endswith(_BOLT_COMMIT):
                    sent = b""

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as listener:
        listener.daemon_threads = True
        threading.Thread(target=listener.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield replace(access, uri=f"bolt://127.0.0.1:{listener.server_address[1]}")
        finally:
            listener.shutdown()
            if failures:
                raise failures[0]


@contextmanager
def relayed_database(access, patience=30, **hooks):
    with relay(access, **hooks) as through, connect(through, patience) as database:
        yield database


def once(text, action):
    """A hook that calls `action` at the first transaction that holds `text`."""
    pending = [action]

    def hook(sent):
        if text in sent and pending:
            pending.pop()()

    return hook
