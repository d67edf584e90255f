"""The titles and profiles that a job has published, and those that users wrote themselves."""

from typing import Any

from microclust_core.data.errors import InputError
from microclust_core.data.results.decisions import TITLED_BY
from microclust_core.data.results.stored_profile import OF_A_TITLE, PROPERTIES
from microclust_core.store.database.sessions import joined
from microclust_core.store.jobs import JobState, JobStore


def read_profiles(
    store: JobStore, names: tuple[str, ...] = PROPERTIES, **which: list[str]
) -> dict[str, dict[str, Any]]:
    """The stored properties of each cluster and group that has them, or of some `ids`."""
    if not store.has_titles:
        return {}
    rows = joined(store.read("published/profiles", properties=names, **which), "profiles")
    found = {name: dict(zip(names, values, strict=True)) for name, values in rows}
    for name, own in found.items() if "traitShares" in names else ():
        # Beside a given title alone, any other of these properties is a user's.
        if own["traitShares"] is None and str(own["titledBy"]).startswith(TITLED_BY):
            found[name] = {each: own[each] for each in OF_A_TITLE}
    return found


def refuse_users_titles(store: JobStore, state: JobState) -> None:
    """A cluster may have a note of a user's under one of the names that `describe` writes."""
    source, last = store.job.source, state.definition and state.definition.source
    are_titled = state.published and last and last.describe and not source.partition_by
    if are_titled or not source.describe:
        return
    for row in store.read("published/noted", properties=PROPERTIES):
        raise InputError(
            f"source.describe would overwrite the property {row['property']}, which someone has "
            f"set on {row['clusters']:,} of this job's clusters. Move it to another name first, as "
            f"in: MATCH (k) WHERE k.job = {store.job.name!r} AND k.titledBy IS NULL "
            f"SET k.my_{row['property']} = k.{row['property']} REMOVE k.{row['property']}"
        )
