import pytest
from hypothesis import given
from hypothesis import strategies as st

from microclust_core.data.errors import InputError, may_pass
from microclust_core.data.redaction import redacted


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("s3://me:a/b+c@d@bucket/edges", "s3://***@bucket/edges"),
        ("At bolt://db:7687?password=X: it failed.", "At bolt://db:7687?***: it failed."),
        ("'abfs://box/x?sv=1&sig=abc'", "'abfs://box/x?***'"),
        ("bolt://db:7687?password=a@b", "bolt://***"),
        ("s3://me:a?b=c@bucket", "s3://***"),
        ("s3://aws_default@bucket/x, or tcp://host:8786.", None),
        ("Write to me@example.com: is a=b?", None),
    ],
)
def test_logins_and_options_go_and_all_else_stays(text, shown):
    assert redacted(text) == str(InputError(text)) == (shown or text)
    assert redacted(shown or text) == (shown or text)


@given(
    st.text("/@:?&=#% '\\x", max_size=6),
    st.sampled_from(
        ["s3://me:{}@bucket/x", "neo4j://db?password={}", "db:7687?token={}", "me:{}@db"]
    ),
)
def test_no_part_of_a_password_is_left_whatever_it_holds(middle, form):
    address = form.format(f"HEAD{middle}TAIL")
    shown = redacted(f"Cannot use {address}: {address!r} is bad.", address)
    assert "HEAD" not in shown
    assert "TAIL" not in shown


def test_a_password_that_a_library_quotes_alone_is_hidden_too():
    assert redacted("Bad port 'p w/d'", "s3://me:p%20w%2Fd@bucket") == "Bad port '***'"


@pytest.mark.parametrize(
    ("error", "place", "passes"),
    [
        (PermissionError("The provided token has expired."), "s3://bucket", True),
        (OSError("AWS Error NETWORK_CONNECTION"), "s3://bucket", True),
        (OSError("AWS Error NO_SUCH_BUCKET"), "s3://bucket", False),
        (OSError(28, "No space left on device"), "/data", True),
        (PermissionError(13, "Permission denied"), "file:///data", False),
    ],
)
def test_a_storages_fault_may_pass_unless_it_is_set_up_wrongly(error, place, passes):
    assert may_pass(error, place) == passes
