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

    return mc.Graph.from_edges(*edges.T), groups_of(label)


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


def voting(vertices=7_000, votes=120_000, era=0.11, seed=0):
    """Who voted on whom: skewed degrees, a dense core, many leaves, and no planted groups.

    Each vertex has a date, and votes mostly on candidates within about an `era` of it.
    """
    random = np.random.default_rng(seed)
    date = np.sort(random.random(vertices))
    zeal = np.minimum(random.lognormal(0, 2.6, vertices), 400)
    fame = (random.random(vertices) < zeal / (zeal + 3)) * random.lognormal(0, 0.6, vertices)
    fame *= zeal**0.15
    voters = np.append(np.arange(vertices), random.choice(vertices, votes, p=zeal / zeal.sum()))
    when = (date[voters] + random.laplace(0, era / 2, len(voters))) % 1
    candidates = np.cumsum(fame / fame.sum()).searchsorted(when).clip(max=vertices - 1)
    names = random.permutation(vertices)
    return mc.Graph.from_edges(names[voters], names[candidates])


WEIGHINGS = {
    "confidences": lambda r, inner, *_: r.beta(2 + 2 * inner, 4 - 2 * inner),
    "counts": lambda r, inner, *_: 1 + r.poisson(0.5 + 2.5 * inner),
    "money": lambda r, inner, *_: 10 ** r.normal(1.5 * inner, 1),
    "money by size": lambda r, inner, sizes: 10 ** r.normal(sizes + inner, 0.4),
    "noise": lambda r, inner, *_: r.lognormal(0, 2, len(inner)),
}
"""From a generator, whether each edge lies in a group, and the logarithm of its ends' sizes."""


def weighed(graph, groups, kind, seed=0):
    """The sources, targets and weights of a graph whose groups have the heavier edges."""
    random, edges, homes = np.random.default_rng(seed), list(graph.edges()), {}
    for number, group in enumerate(groups):
        for member in group:
            homes.setdefault(member, set()).add(number)
    inner = np.array([bool(homes.get(u, set()) & homes.get(v, set())) for u, v in edges])
    size = dict(zip(graph.keys.tolist(), random.normal(0, 0.8, graph.vertex_count), strict=True))
    sizes = np.array([size[u] + size[v] for u, v in edges])
    return *map(list, zip(*edges, strict=True)), WEIGHINGS[kind](random, inner, sizes)


def correlations(sizes, days=250, seed=0):
    """The absolute correlations of series that follow a market, and their own group's factor."""
    random, group = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    factors = random.normal(size=(len(sizes), days)) * random.uniform(0.55, 1.2, (len(sizes), 1))
    market = random.uniform(0.3, 0.8, (len(group), 1)) * random.normal(size=days)
    series = factors[group] + market + random.normal(size=(len(group), days))
    return np.abs(np.corrcoef(series)), groups_of(group)


def bicliques(records, items, count, shape, missing=0.3, noise=0.3, seed=0):
    """Edges from records to items, and the overlapping blocks in them as sets of both.

    `missing` and `noise` are shares of the blocks' edges.
    """
    random = np.random.default_rng(seed)
    names = (
        np.array([f"r{at}" for at in range(records)]),
        np.array([f"i{at}" for at in range(items)]),
    )
    blocks = [
        [random.choice(side, size, replace=False) for side, size in zip(names, shape, strict=True)]
        for _ in range(count)
    ]
    planted = np.concatenate([np.reshape(np.meshgrid(*block), (2, -1)) for block in blocks], axis=1)
    stray = [random.choice(side, int(noise * planted.shape[1])) for side in names]
    edges = np.hstack([planted[:, random.random(planted.shape[1]) >= missing], stray])
    return edges.tolist(), [np.concatenate(block).tolist() for block in blocks]


def blobs(sizes, length, spread, outliers=0, seed=0):
    """Vectors around a random centre for each group, and then some around none."""
    random, group = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    around = random.normal(random.normal(size=(len(sizes), length))[group], spread)
    return np.vstack([around, random.normal(size=(outliers, length))]), groups_of(group)


def groups_of(labels):
    """The places of each label. A negative one is no group."""
    return [np.flatnonzero(labels == each).tolist() for each in np.unique(labels) if each >= 0]


def nested(shape, densities, noise=0.0, seed=0):
    """Groups in groups, and the groups of each level from fine to coarse.

    `shape` counts the members of a finest group, then the parts of each coarser one, and last the
    coarsest groups. Two vertices are joined with the density of the finest group that holds both.
    """
    random, count = np.random.default_rng(seed), int(np.prod(shape))
    names, sizes = random.permutation(count), np.cumprod(shape[:-1])
    one, other = np.triu_indices(sizes[-1], 1)
    chance = np.select([one // size == other // size for size in sizes], densities)
    block, pair = np.nonzero(random.random((shape[-1], len(one))) < chance)
    inner = block * sizes[-1] + np.array([one[pair], other[pair]])
    edges = np.hstack([inner, random.integers(count, size=(2, int(noise * count)))])
    return mc.Graph.from_edges(*names[edges]), [names.reshape(-1, size).tolist() for size in sizes]


def sparse(count, size, degree, mixing, seed=0):
    """Groups with few triangles. The share `mixing` of the edges ends anywhere."""
    random, vertices = np.random.default_rng(seed), count * size
    one = random.integers(vertices, size=int(degree * vertices / 2))
    other = one // size * size + random.integers(size, size=len(one))
    other = np.where(random.random(len(one)) < mixing, random.permutation(other), other)
    return mc.Graph.from_edges(one, other), np.arange(vertices).reshape(count, size).tolist()


def side_by_side(*parts, noise=0.2, seed=0):
    """Several graphs with their groups as one, with `noise` more edges a vertex."""
    edges, groups, first = [], [], 0
    for graph, own in parts:
        edges.append(graph.to_frame().to_numpy() + first)
        groups += [[member + first for member in group] for group in own]
        first += int(graph.keys.max()) + 1
    edges.append(np.random.default_rng(seed).integers(first, size=(int(noise * first), 2)))
    return mc.Graph.from_edges(*np.concatenate(edges).T), groups


def companies_and_products(count, suppliers, industries=40):
    """A graph, and each company's industry.

    A company has products of its own, some of its industry's, common technologies, and about so
    many suppliers, half of them in the next industry.
    """
    chance, edges = np.random.default_rng(0), []
    industry = chance.integers(industries, size=count)
    for at, own in enumerate(industry.tolist()):
        size, upstream = (
            chance.lognormal(0, 0.7),
            np.flatnonzero(industry == (own + 1) % industries),
        )
        private, products, technologies, sellers = chance.poisson(
            np.array([5, 4, 2, suppliers]) * size
        )
        markets = np.where(
            chance.random(products) < 0.7, own, chance.integers(industries, size=products)
        )
        ends = [f"own {at} {n}" for n in range(private)]
        ends += [f"product {each} {int(60 * chance.random() ** 2)}" for each in markets]
        ends += [f"technology {int(200 * chance.random() ** 3)}" for _ in range(technologies)]
        ends += [f"c{chance.choice(upstream if n % 2 else count)}" for n in range(at, at + sellers)]
        edges += [(f"c{at}", end) for end in ends]
    graph = mc.Graph.from_edges(*zip(*edges, strict=True))
    return graph, {key: industry[int(key[1:])] for key in graph.keys if key[0] == "c"}
