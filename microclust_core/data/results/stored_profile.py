"""A title and a profile as properties of a cluster's node. Lists with one prefix run in step."""

from collections.abc import Mapping
from typing import Any

from microclust_core.data.results.profile import Oddity, Profile, Trait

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
OF_A_TITLE = ("title", "titledBy")
"""All that a given title needs, in a job that writes no profiles."""
PROPERTIES = (*OF_A_TITLE, "profile", *_OF_TRAITS, *_OF_ODDITIES)


def profile_properties(profile: Profile) -> dict[str, Any]:
    """An empty list is stored too, so that a newer one always replaces it."""
    title, traits, oddities, basis = profile
    return (
        {"title": title, "titledBy": basis, "profile": list(map(str, traits))}
        | {name: [getattr(each, field) for each in traits] for name, field in _OF_TRAITS.items()}
        | {name: [each[at] for each in oddities] for at, name in enumerate(_OF_ODDITIES)}
    )


def profile_in(properties: Mapping[str, Any], name: str) -> Profile:
    """What someone has damaged is left out."""

    def rows(names: Any) -> Any:
        lists = list(map(properties.get, names))
        return zip(*lists, strict=False) if all(isinstance(e, list) for e in lists) else ()

    traits = tuple(Trait(*row) for row in rows(_OF_TRAITS))
    oddities = tuple(Oddity(*row) for row in rows(_OF_ODDITIES) if row[1] in range(len(traits)))
    basis = str(properties.get("titledBy") or "")
    return Profile(str(properties.get("title") or name), traits, oddities, basis)
