import subprocess

import pytest

from microclust_core.data.errors import InputError
from microclust_core.store.database.access import Access


def test_exports_survive_the_shell_and_the_password_stays_out_of_sight():
    access = Access("neo4j+s://127.0.0.1", password="it's $a `b`")
    script = access.exports() + '\nprintf %s "$NEO4J_PASSWORD"'
    assert subprocess.check_output(["sh", "-c", script], text=True) == access.password
    assert "it's" not in repr(access)


@pytest.mark.parametrize(
    "uri", ["neo4j://me:secret@localhost", "localhost:7687", "bolt://", "bolt://localhost:port"]
)
def test_a_uri_that_cannot_serve_is_refused_without_showing_a_password(uri):
    with pytest.raises(InputError) as refusal:
        Access(uri)
    assert "secret" not in str(refusal.value)
