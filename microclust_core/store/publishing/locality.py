"""Order and split what is to be written by the nodes that it touches."""

import numpy as np

from microclust_core.data.arrays import FEW, Counts, Rows


def neighbours_together(touched: Rows) -> Counts:
    """An order of the rows in which a run of them touches few nodes, as a commit rewrites each.

    No row is empty. The rows of a component stay together.
    """
    from scipy import sparse
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    if touched.row_count <= FEW:
        return np.arange(touched.row_count)
    count, firsts = int(touched.items.max()) + 1, touched.starts[:-1]
    stars = np.repeat(touched.items[firsts], touched.lengths()), touched.items
    edges = sparse.csr_matrix((np.ones(len(touched.items), np.bool_), stars), (count, count))
    rank = reverse_cuthill_mckee(edges).argsort()
    order: Counts = np.minimum.reduceat(rank[touched.items], firsts).argsort(kind="stable")
    return order


def disjoint_runs(touched: Rows, count: int) -> tuple[list[Counts], Counts]:
    """`count` sets of rows of which no two share a node, and the rows that are left over.

    The rows are cut into runs of equal weight, and a node belongs to the first that touches it.
    """
    order = neighbours_together(touched)
    starts, nodes = touched.take(order)
    runs = starts[:-1] * count // len(nodes)
    of_items = np.repeat(runs, np.diff(starts))
    owner = np.full(int(nodes.max()) + 1, count)
    np.minimum.at(owner, nodes, of_items)
    fits = np.logical_and.reduceat(owner[nodes] == of_items, starts[:-1])
    return [order[fits & (runs == run)] for run in range(count)], order[~fits]
