import numpy as np
import pytest

from microclust_core.data.results.members import Numbered
from microclust_core.store.publishing.rows import as_sent, folded_text


@pytest.mark.parametrize(
    ("keys", "sent"),
    [(["", "a"], "\x1fa"), (["a\x1fb", "c"], ("a\x1fb", "c")), ([1, 2], (1, 2)), (["a"], ("a",))],
)
def test_a_groups_keys_travel_as_one_text_only_if_the_server_can_part_them_again(keys, sent):
    found = as_sent(Numbered(np.array(keys, object), np.arange(len(keys))), level=1)
    assert (found, type(found)) == (sent, type(sent))


def test_the_text_to_search_has_no_case_or_accents_and_fits_an_index():
    profile = {"title": "Société", "traitProperties": ["Unit"], "traitValues": ["ﾄﾖﾀ"]}
    assert folded_text("A, B", profile) == "a, b societe unit: トヨタ"
    assert len(folded_text("\U00020000" * 9_000, {}).encode()) < 7_300
