import csv
import hashlib

import microclust_core as mc


def test_every_result_of_the_authors_programs_is_reproduced(data_dir, real_graph):
    with (data_dir / "expected.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len(rows) >= 15
    for row in rows:
        result = mc.cluster(
            real_graph(row["file"]),
            measure=row["measure"],
            threshold=float(row["threshold"]),
            min_common=int(row["min_common"]),
            consolidate=False,
        )
        lines = sorted("\t".join(cluster.members) for cluster in result.clusters)
        assert row == row | {
            "polished_edges": str(result.polished.edge_count),
            "clusters": str(len(result.clusters)),
            "largest": str(result.clusters[0].size),
            "digest": hashlib.sha256("\n".join(lines).encode()).hexdigest()[:16],
        }
