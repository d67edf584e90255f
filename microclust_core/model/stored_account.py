"""A title and a profile as properties of a cluster's node. Lists with one prefix run in step."""

from collections.abc import Mapping
from typing import Any

from microclust_core.model.profile import Account, Oddity, Trait

_OF_TRAITS = {
    "traitProperties": "property",
    "traitValues": "value",
    "traitCounts": "count",
    "traitKnown": "known",
    "traitShares": "share",
    "traitLifts": "lift",
    "traitSignificant": "significant",
}
_OF_ODDITIES = ("oddMembers", "oddTraits", "oddValues")
PROPERTIES = ("title", "titledBy", "profile", *_OF_TRAITS, *_OF_ODDITIES)


def stored(account: Account) -> dict[str, Any]:
    """An empty list is stored too, so that a newer one always replaces it."""
    title, profile, oddities, basis = account
    return (
        {"title": title, "titledBy": basis, "profile": list(map(str, profile))}
        | {name: [getattr(each, field) for each in profile] for name, field in _OF_TRAITS.items()}
        | {name: [each[at] for each in oddities] for at, name in enumerate(_OF_ODDITIES)}
    )


def account_in(properties: Mapping[str, Any]) -> Account:
    """What someone has damaged is left out."""

    def rows(names: Any) -> Any:
        lists = [properties.get(name) for name in names]
        return zip(*lists, strict=False) if all(isinstance(e, list) for e in lists) else ()

    profile = tuple(Trait(*row) for row in rows(_OF_TRAITS))
    oddities = tuple(Oddity(*row) for row in rows(_OF_ODDITIES) if row[1] in range(len(profile)))
    return Account(str(properties.get("title") or ""), profile, oddities)
