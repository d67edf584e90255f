"""Damaged files of every format are read or refused, and never crash the reader."""

import random
import re

import pytest

from microclust_core.data.errors import InputError
from microclust_core.files.edges import read_edges
from microclust_core.files.nodes import read_nodes
from microclust_core.files.opening.layout import Layout
from microclust_core.files.records import read_records
from tests.files.writers import DOCUMENTS, NAMINGS, WRITERS, seeded_graph

# The binary formats are parsed by their libraries.
TEXT = {name: w for name, w in WRITERS.items() if not re.search("sheet|Parquet|npy", name)}
TOKEN = re.compile(r'"[^"\n]*"|[\w.]+|\s+|.', re.DOTALL)
ODD = [
    *'[]{}",;:#%*&<>\\\n\t ',
    *("", '""', "[]", "{}", "null", "true", "-1", "0", "1e999", "NaN", "9" * 30, "9" * 2000, "²"),
    *('"\\ud800"', "&#0;", "&#55296;", "[[]]", '{"id": []}', '"source"', '"id"', '"data"', "1,5"),
    *("graph", "node", "id", "\n*Edges\n", "\n*Matrix\n", "\n*Vertices 99999999999\n", "weight"),
]
READINGS = [
    lambda path: read_edges(path).graph(),
    lambda path: read_edges(path, weighted=True, directed=True).graph("out"),
    lambda path: read_edges(path, two_sided=True).graph(two_sided=True),
    lambda path: ((edges := read_edges(path)).properties, edges.nodes),
    lambda path: read_edges(path, layout=Layout(graph_form="matrix")).graph(),
    lambda path: read_edges(path, layout=Layout(graph_form="adjacency-list")).graph(),
    lambda path: read_nodes(path, None),
    read_records,
]


def text_of(writer, seed):
    data = writer.write(seeded_graph(seed, list(NAMINGS)[seed % (3 + writer.spaces)], size=4))
    return data.decode() if isinstance(data, bytes) else data


def mutated(text, draw):
    tokens = TOKEN.findall(text)
    for _ in range(draw.choice([1, 1, 2, 5])):
        at = draw.randrange(len(tokens))
        end = at + draw.choice([0, 1, 1, 1, 1, 3, 20, len(tokens)])
        tokens[at:end] = [draw.choice(draw.choice([ODD, tokens]))]
    return "".join(tokens)


def fuzz(saved, name, rounds):
    draw, texts = random.Random(name), [text_of(TEXT[name], seed) for seed in range(4)]
    refusals = 0
    for _ in range(rounds):
        path = saved(text := mutated(draw.choice(texts), draw))
        try:
            draw.choice(READINGS)(path)
        except InputError:
            refusals += 1
        except Exception as error:
            error.add_note(f"The file: {text!r:.2000}")
            raise
    return refusals


@pytest.mark.parametrize("name", TEXT)
def test_damage_never_crashes_a_reader(saved, name):
    assert fuzz(saved, name, 25) > 0


@pytest.mark.long
@pytest.mark.parametrize("name", TEXT)
def test_nor_does_much_more_of_it(saved, name):
    assert 0 < fuzz(saved, name, 200) < 200


# A file of lines that is cut between two of them is a whole file of a smaller graph.
CLOSED = [name for name in DOCUMENTS if not re.search("Pajek|APOC (CSV|JSON_LINES|query)", name)]


@pytest.mark.parametrize("name", CLOSED)
def test_a_document_that_is_cut_short_is_refused_and_no_flag_is_offered(saved, name):
    text = text_of(DOCUMENTS[name], 0).rstrip()
    for length in random.Random(0).sample(range(len(text) // 4, len(text)), 10):
        with pytest.raises(InputError, match="cut short") as refusal:
            read_edges(saved(text[:length]), layout=Layout(skip_incomplete=True))
        assert not re.search(r"--\w", str(refusal.value))
