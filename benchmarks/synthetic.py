"""Generated graphs with known groups, beyond the paper's own benchmark."""

import numpy as np

import microclust_core as mc


def lfr(vertices, mixing, smallest, largest, degree=20, seed=0):
    """The benchmark of Lancichinetti, Fortunato and Radicchi: skewed degrees and group sizes."""
    import networkit

    networkit.setNumberOfThreads(1)
    networkit.setSeed(seed, False)
    generator = networkit.generators.LFRGenerator(vertices)
    generator.generatePowerlawDegreeSequence(degree, 50, -2)
    generator.generatePowerlawCommunitySizeSequence(smallest, largest, -1)
    generator.setMu(mixing)
    edges = np.array(list(generator.generate().iterEdges()))
    label = np.array(generator.getPartition().getVector())
    groups = [np.flatnonzero(label == each).tolist() for each in np.unique(label)]
    return mc.Graph.from_edges(*edges.T), groups


def groups_in_noise(sizes, density, vertices, noise, *, overlap=False, seed=0):
    """Groups whose pairs are edges with chance `density(size)`, and `noise` edges a vertex."""
    random = np.random.default_rng(seed)
    if overlap:
        groups = [random.choice(vertices, size, replace=False) for size in sizes]
    else:
        groups = np.split(random.permutation(vertices), np.cumsum(sizes))[:-1]
    edges = [random.integers(vertices, size=(int(noise * vertices), 2))]
    for group in groups:
        pairs = group[np.transpose(np.triu_indices(len(group), 1))]
        edges.append(pairs[random.random(len(pairs)) < density(len(group))])
    return mc.Graph.from_edges(*np.concatenate(edges).T), [group.tolist() for group in groups]


def mixed_sizes(count=200, *, overlap=False, seed=0):
    """Sizes from 4 to 200, the larger the sparser."""
    sizes = np.geomspace(4, 200, count).round().astype(int)
    return groups_in_noise(
        sizes,
        lambda size: min(1, 2.5 / size**0.4),
        int(1.2 * sizes.sum()),
        1,
        overlap=overlap,
        seed=seed,
    )


def buyers_and_sellers(count=100, size=10, density=0.7, seed=0):
    """A bipartite graph. A group has no edge inside: its members share partners."""
    random = np.random.default_rng(seed)
    sides = np.arange(2 * count * size).reshape(2, count, size)
    block, buyer, seller = np.nonzero(random.random((count, size, size)) < density)
    noise = random.integers(count * size, size=(2, count * size)) + np.array([[0], [count * size]])
    edges = np.hstack([[sides[0, block, buyer], sides[1, block, seller]], noise])
    return mc.Graph.from_edges(*edges), sides.reshape(-1, size).tolist()
