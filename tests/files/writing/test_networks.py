import networkx as nx
import pandas as pd
import pytest

import microclust_core as mc
from tests.integration.support.places import departments

EDGES = pd.DataFrame(departments(), columns=["source", "target"])


@pytest.mark.parametrize("format", ["graphml", "gexf"])
def test_a_result_is_read_back_with_its_clusters_titles_and_levels(tmp_path, format):
    result, path = mc.cluster(EDGES, levels="auto"), tmp_path / "out"
    keys = result.source.keys
    frame = pd.DataFrame({"unit": [f'<"{k[0]}" & 株>' for k in keys], "name": keys + "\t!"}, keys)
    result = result.describe(frame, display="name")

    for edges, graph in (("polished", result.polished), ("source", result.source)):
        getattr(result, f"to_{format}")(path, edges=edges)
        read = getattr(nx, f"read_{format}")(path)
        assert sorted(map(sorted, read.edges)) == sorted(map(list, graph.edges()))

    (cluster,) = result.neighbourhood("0a1").clusters
    group = result.placements().query("member == '0a1'")["level_1"].item()
    assert read.nodes["0a1"] == {"label": "0a1 !", "title": cluster.title, "level_1": group} | {
        "clusters": cluster.id,
        "place": cluster.id,
    }
    assert cluster.title.startswith('<"0" & 株>')
    assert (read.nodes["0z"]["place"], read.nodes["0z"].get("clusters") or None) == (
        cluster.id,
        None,
    )


def test_what_xml_cannot_hold_is_refused_and_nothing_is_written(tmp_path):
    result = mc.cluster(EDGES)
    frame = pd.DataFrame({"unit": [f"{k[0]}\x01" for k in result.source.keys]}, result.source.keys)
    with pytest.raises(mc.InputError, match="control character"):
        result.describe(frame).to_gexf(tmp_path / "out")
    assert list(tmp_path.iterdir()) == []
