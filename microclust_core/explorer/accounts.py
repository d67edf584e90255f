"""The titles and profiles that the page shows, for the clusters and then the groups."""

from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from microclust_core.model.arrays import Keys
from microclust_core.model.cluster import account_of
from microclust_core.model.clustering import Clustering, is_described
from microclust_core.model.graph import sides_of
from microclust_core.model.lookup import places_among
from microclust_core.model.plan import Published
from microclust_core.model.profile import Account
from microclust_core.model.run import Partition
from microclust_core.model.stored_account import account_in


def accounts_of_clustering(clustering: Clustering) -> list[Account] | None:
    """An oddity's member becomes the number of its node."""
    if not is_described(clustering):
        return None
    parts = chain(clustering.clusters, clustering.loose_groups, *clustering.levels[1:])
    return _numbered(list(map(account_of, parts)), sides_of(clustering.source)[0][1].tolist())


def accounts_of_job(
    published: Mapping[Partition, Published],
    ids: Sequence[str],
    keys: Keys,
    renamed: Callable[[Partition, Any], Any],
) -> list[Account]:
    by_id = {}
    for partition, part in published.items():
        for each in chain(part.clusters, part.groups):
            account = account_in(part.accounts.get(each.id, {}))
            oddities = (
                odd._replace(member=renamed(partition, odd.member)) for odd in account.oddities
            )
            by_id[each.id] = account._replace(
                title=account.title or each.name, oddities=(*oddities,)
            )
    return _numbered([by_id[name] for name in ids], keys)


def _numbered(accounts: list[Account], keys: Any) -> list[Account]:
    members = [odd.member for account in accounts for odd in account.oddities]
    kind = np.int64 if len(keys) and not isinstance(keys[0], str) else object
    nodes = iter(places_among(np.asarray(keys, kind), members).tolist())
    return [
        each._replace(oddities=tuple(odd._replace(member=next(nodes)) for odd in each.oddities))
        for each in accounts
    ]


def packed(accounts: list[Account]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The facts and the arrays. Many clusters have the same trait, so each is spelt once."""
    traits, numbers = [trait for each in accounts for trait in each.profile], dict[Any, int]()
    arrays: dict[str, list[Any]] = {
        "traitCounts": [len(each.profile) for each in accounts],
        "traits": [numbers.setdefault((t.property, t.value), len(numbers)) for t in traits],
        "having": [trait.count for trait in traits],
        "known": [trait.known for trait in traits],
        "liftTenths": [round(10 * trait.lift) for trait in traits],
        "significant": [trait.significant for trait in traits],
    }
    values: dict[str, int] = {}
    oddities = [
        (part, node, trait, values.setdefault(value, len(values)))
        for part, each in enumerate(accounts)
        for node, trait, value in each.oddities
        if node != -1
    ]
    names = "oddParts", "oddNodes", "oddTraits", "oddValues"
    arrays |= {name: [each[at] for each in oddities] for at, name in enumerate(names)}
    facts = {"titles": [e.title for e in accounts], "traits": list(numbers), "values": list(values)}
    return facts, {name: np.array(some, np.int64) for name, some in arrays.items()}
