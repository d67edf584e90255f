"""Guess from names and sampled values what properties are for: keys, names, tenants and weights."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from statistics import median_low
from typing import NamedTuple

from microclust_core.store.reading.sampling import Look, Sample

LIKELY_WEIGHT = "likely a weight"

_IDS = re.compile(
    r"(^|_)(u?u?id|guid|key|code|ticker|symbol|sku|lei|isin|ur[il]|number|no|slug|email)$"
)
_NAMES = re.compile(r"(^|_)(name|title|label|caption)$")
_TENANTS = re.compile(r"(tenant|workspace|namespace|org|organi[sz]ation|group|project)(_id|_key)?$")
_CHANGING = re.compile(r"time|date|(^|_)at$|amount|price|revenue|score|rank|count|total|text|descr")
_SHARED = re.compile(
    r"phone|mobile|e_?mail|device|address|card|iban|passport|fingerprint|cookie|imei|domain"
    r"|(^|_)(ip|ssn|tel|fax|mac)(_|$)"
)
_ENDS = re.compile(r"expir|invalid|delet|(^|_)(end(ed)?|until|to)(_|$)")
_TIMES = re.compile(r"time|date|(^|_)(at|on|since)$")
_LONGEST_KEY = 250
_TRIES = 4


class Key(NamedTuple):
    """As under source.key, and how sure that is."""

    properties: tuple[str, ...] | dict[str, tuple[str, ...]]
    remark: str
    generated: bool = False


def choose_key(look: Look, samples: Mapping[str, Sample]) -> Key:
    """One for all labels if there is one, else one for each, else a new property."""
    labels = list(samples)
    if names := _verified(look, labels, list(chain(*samples.values()))):
        constrained = len(labels) == 1 and (labels[0], *names) in look.constraints
        remark = "unique today; it must also stay the same from night to night"
        return Key(names, "unique by a constraint" if constrained else remark)
    own = {label: len(labels) > 1 and _verified(look, [label], samples[label]) for label in labels}
    new = next(
        name for name in ("microclustKey" + "_" * n for n in range(99)) if _is_free(name, samples)
    )
    keys = {label: names or (new,) for label, names in own.items()}
    if all(own.values()):
        return Key(keys, "each label has its own")
    mixed = any(own.values()) and all(len(names) == 1 for names in keys.values())
    bare = [label for label in labels if not own[label]]
    return Key(keys if mixed else (new,), f"no property identifies every {bare[0]} node", True)


def choose_display(samples: Mapping[str, Sample]) -> str | dict[str, str] | None:
    best = {}
    for label, sample in samples.items():
        likely = (name for name in _names(sample) if _NAMES.search(_plain(name)))
        named = [name for name in likely if _share(sample, name, "STRING") >= 0.5]
        if named:
            best[label] = min(
                named, key=lambda n: (n != "name", not _plain(n).endswith("name"), len(n), n)
            )
    return best if len(set(best.values())) > 1 else next(iter(best.values()), None)


def tenants(sample: Sample) -> list[str]:
    return [n for n in _names(sample) if _TENANTS.match(_plain(n)) and _is_whole(sample, n)]


def categories(sample: Sample) -> list[str]:
    """Properties of nodes whose few texts repeat, and so may describe clusters."""
    found = []
    for name in _names(sample):
        texts = [each[name][1] for each in sample if name in each and each[name][0] == "STRING"]
        if 2 <= len(set(texts)) <= len(texts) / 4 and not _TENANTS.match(_plain(name)):
            found.append((len(set(texts)), name))
    return [name for _, name in sorted(found)]


def is_personal(name: str) -> bool:
    """Whether two that have the same value are related, as with a phone number."""
    return bool(_SHARED.search(_plain(name)))


def shareable(sample: Sample, *, any_name: bool) -> list[str]:
    """Properties by whose name a shared value is a tie. With `any_name`, most texts and lists."""
    found = []
    for name in _names(sample):
        kinds, plain = {each[name][0] for each in sample if name in each}, _plain(name)
        are_texts = all(kind.startswith(("STRING", "LIST<STRING")) for kind in kinds)
        is_other = _CHANGING.search(plain) or _TENANTS.match(plain) or _NAMES.search(plain)
        if not is_other and (
            (is_personal(name) and "FLOAT" not in kinds) or (any_name and are_texts)
        ):
            found.append(name)
    return found


def conditions(sample: Sample) -> Iterator[tuple[str, str, str]]:
    """Properties of relationships that a user may want to filter by: name, condition and remark."""
    for name in _names(sample):
        kinds = {each[name][0] for each in sample if name in each}
        texts = [each[name][1] or "" for each in sample if name in each]
        numbers = kinds <= {"INTEGER", "FLOAT"}
        dates = all(re.match(r"\d{4}-\d\d-\d\d", text) for text in texts) or (
            numbers and bool(_TIMES.search(_plain(name))) and all(float(t) > 1e8 for t in texts)
        )
        if dates and _ENDS.search(_plain(name)):
            yield name, "{is_null: true}", "only those that have not ended"
        elif dates:
            yield name, "{last_days: 365}", f"a date, such as {texts[0]}"
        elif numbers and not _IDS.search(_plain(name)):
            values = sorted((t for t in texts if t[-1].isdigit()), key=float)
            if values and values[0] != values[-1]:
                middle = median_low(map(float, values))
                least = f"{middle:.0f}" if middle.is_integer() else f"{middle:.6f}".rstrip("0")
                remark = f"{LIKELY_WEIGHT}; seen from {values[0]} to {values[-1]}"
                yield (name, f"{{min: {least}}}", remark)


def _verified(look: Look, labels: Sequence[str], sample: Sample) -> tuple[str, ...] | None:
    def promise(names: tuple[str, ...]) -> tuple[object, ...]:
        subjects, plain = [(label, *names) for label in labels], _plain(names[-1])
        return (
            not all(each in look.constraints for each in subjects),
            len(names),
            not _IDS.search(plain),
            not all(each in look.indexes for each in subjects),
            not _NAMES.search(plain),
            _share(sample, names[-1], "STRING") < 1,
            len(plain),
            names,
        )

    steady = [n for n in _names(sample) if _is_whole(sample, n)]
    steady = [n for n in steady if _IDS.search(_plain(n)) or not _CHANGING.search(_plain(n))]
    candidates = {subject[1:] for subject in look.constraints if subject[0] in labels}
    candidates |= {(n,) for n in steady} | {
        (t, n) for t in tenants(sample) for n in steady if t != n
    }
    unique = [names for names in sorted(candidates, key=promise) if _is_unique(sample, names)]
    singles, several = ([n for n in unique if (len(n) > 1) == kind] for kind in (False, True))
    tried = sorted([*islice(singles, _TRIES), *islice(several, _TRIES)], key=promise)
    return next((names for names in tried if look.identifies(labels, names)), None)


def _is_unique(sample: Sample, names: tuple[str, ...]) -> bool:
    values = [tuple(each.get(name) for name in names) for each in sample]
    return len(set(values)) == len(values) and None not in chain(*values)


def _is_whole(sample: Sample, name: str) -> bool:
    """All have it, as a short text or as an integer."""
    return 1 in (_share(sample, name, "STRING"), _share(sample, name, "INTEGER")) and all(
        len(each[name][1] or "") <= _LONGEST_KEY for each in sample
    )


def _is_free(name: str, samples: Mapping[str, Sample]) -> bool:
    """Or it holds only keys that an earlier job generated."""
    texts = (each[name][1] or "" for each in chain(*samples.values()) if name in each)
    return all(re.fullmatch(r"[0-9a-f-]{36}", text) for text in texts)


def _share(sample: Sample, name: str, kind: str) -> float:
    return sum(name in each and each[name][0] == kind for each in sample) / len(sample)


def _names(sample: Sample) -> list[str]:
    return sorted(set(chain(*sample)))


def _plain(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\s-]+", "_", name).lower()
