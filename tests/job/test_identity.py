from hypothesis import given
from hypothesis import strategies as st

from microclust_core.job.identity import Identity, joined

VALUES = (
    st.text(":%3A25a", max_size=6) | st.integers(-(2**63), 2**63 - 1) | st.dates() | st.booleans()
)


@given(st.tuples(VALUES, VALUES, VALUES))
def test_the_text_of_a_key_leads_back_to_its_values(values):
    found = Identity({None: ("a", "b", "c")}).lookup(joined(values))
    assert all(value in readings for value, readings in zip(values, found, strict=True))


@given(VALUES)
def test_no_label_is_taken_for_the_start_of_another(value):
    identity = Identity({"A": ("p",), "A:B": ("p",)})
    for label in ("A", "A:B"):
        assert list(identity.lookup(joined([label, value]))) == [label]
