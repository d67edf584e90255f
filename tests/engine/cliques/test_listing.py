import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import microclust_core as mc
from tests.engine import reference
from tests.engine.reference import graph_of, lumpy_edges


def assert_exact(edges, min_size, **options):
    found = mc.maximal_cliques(graph_of(edges), min_size, **options)
    expected = reference.cliques([(u, v) for u, v in edges if u != v], min_size)
    assert sorted(found) == expected
    assert len(found) == len(expected)


@given(edges=lumpy_edges(), min_size=st.integers(2, 5))
def test_the_cliques_are_those_of_networkx(edges, min_size):
    assert_exact(edges, min_size)


def test_candidates_beyond_one_machine_word():
    assert_exact(list(nx.gnp_random_graph(260, 0.3, seed=1).edges), 2)


@pytest.mark.usefixtures("tiny_pieces")
class TestInTinyPieces:
    @given(edges=lumpy_edges(), threads=st.sampled_from([1, 3]))
    def test_a_search_resumes_anywhere(self, edges, threads):
        assert_exact(edges, 2, threads=threads)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("companies", 5_489),
        ("relato", 1_275_154),
        ("enron", 226_859),
        ("epinions", 1_775_064),
        ("hepph", 14_937),
        ("dblp", 257_551),
        ("keller4", 10_284_321),
        ("brock200_2", 431_586),
        ("MANN_a9", 590_887),
        ("johnson8-4-4", 114_690),
        ("hamming6-4", 464),
    ],
)
def test_real_graphs_have_their_known_number_of_cliques(real_graph, name, count):
    assert len(mc.maximal_cliques(real_graph(name))) == count
