"""What people call their columns."""

import re
from collections.abc import Sequence

KEYS = ("id", "key", "identifier", "nodeid", "node", "ticker")
DISPLAYS = ("name", "label", "displayname", "title")
WEIGHTS = ("weight", "value", "score", "count", "strength", "w")
LIKELY_WEIGHTS = ("weight", "amount", "strength", "confidence", "value", "score", "count", "rating")
ROW_NUMBERS = ("id", "index", "row", "edgeid", "unnamed0", "column1")
RECORD_KEYS = (
    *("recordid", "record", "basketid", "basket", "transactionid", "transaction", "tid"),
    *("orderid", "order", "invoiceno", "invoice", "documentid", "docid", "userid", "user"),
    *("customerid", "customer", "id", "key"),
)
ITEM_LISTS = ("items", "words", "tokens", "terms", "products", "tags")
ITEMS = (
    *ITEM_LISTS,
    *("itemid", "item", "word", "token", "term", "productid", "product", "sku", "stockcode", "tag"),
)
SUBJECTS = ("company", "companyid", "account", "accountid", "personid", *RECORD_KEYS[:-2])
TEXTS = ("text", "body", "content", "abstract")

_ENDS = (
    *(("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("start", "end")),
    *(("source", "destination"), ("origin", "destination"), ("src", "tgt")),
    *(("vertex1", "vertex2"), ("node1", "node2")),
)
# These may as well be keys, so they alone do not prove a header.
_LIKELY_ENDS = (
    *(("u", "v"), ("i", "j"), ("head", "tail"), ("left", "right"), ("parent", "child")),
    *(("subject", "object"), ("sender", "receiver"), ("sender", "recipient")),
)
_IDENTIFIERS = ("", "id", "key", "node", "nodeid", "vertex", "name")
_RETURNED = re.compile(r"[a-z]\d?\.(id|key|name|ticker|title),[a-z]\d?\.\1")
_BULK_IMPORT = re.compile(
    r"(?P<name>[^:]*):(?P<kind>START_ID|END_ID|ID|TYPE|LABEL|IGNORE|string|char|int|long|short"
    r"|byte|float|double|boolean|date|(?:local)?(?:date)?time|duration|point)"
    r"(?P<array>\[\])?(?:\((?P<space>.*)\))?(?:\{.*\})?",
    re.IGNORECASE,
)


def plain(name: str) -> str:
    """A name without case, spaces and punctuation: ``Source ID`` is ``sourceid``."""
    return re.sub(r"[\W_]", "", name.casefold())


def first_named(names: Sequence[str], wanted: Sequence[str]) -> int | None:
    """The column with the earliest of the `wanted` plain names."""
    found = [plain(name) for name in names]
    return next((found.index(name) for name in wanted if name in found), None)


def column_named(names: Sequence[str], name: str) -> int | None:
    """The column of that name: exactly, in a bulk-import header, or but for case and spaces."""
    for found in (names, [field[1] if (field := bulk_import(n)) else n for n in names]):
        if name in found:
            return found.index(name)
    return first_named(names, [plain(name)]) if plain(name) else None


def names_given(cells: Sequence[str], *given: str | None) -> bool:
    """Whether the cells hold a column that an option names, alone or among several."""
    parts = (part for name in given if name for part in (name, *name.split(",")))
    return any(column_named(cells, part) is not None for part in parts if not part.isdecimal())


def bulk_import(name: str) -> re.Match[str] | None:
    """The `name`, `kind`, `array` mark and id `space` of a field of Neo4j's bulk import."""
    return _BULK_IMPORT.fullmatch(name)


def of_kind(names: Sequence[str], kind: str) -> int | None:
    """The bulk-import column of a kind, such as ``START_ID``."""
    fields = enumerate(map(bulk_import, names))
    return next((at for at, field in fields if field and field["kind"].upper() == kind), None)


def usual_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The source and target columns, where their names leave no doubt."""
    start, end = of_kind(names, "START_ID"), of_kind(names, "END_ID")
    if start is not None and end is not None:
        return start, end
    return _pair(names, [(a + id_, b + id_) for id_ in _IDENTIFIERS for a, b in _ENDS])


def likely_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Columns named as a pair, such as `u` and `v`, `gene1` and `gene2`, `from_x` and `to_x`."""
    pairs = list(_LIKELY_ENDS)
    # Neo4j heads its columns as the query does: a.name and b.name.
    if len(names) > 1 and _RETURNED.fullmatch(f"{names[0]},{names[1]}"):
        pairs.append((plain(names[0]), plain(names[1])))
    for name in map(plain, names):
        if name.endswith("idl"):  # Splink's unique_id_l and unique_id_r
            pairs.append((name, name[:-1] + "r"))
        for a, b in (*_ENDS, ("1", "2"), ("a", "b")):
            if len(name) > len(a) + 1 and name.endswith(a):
                pairs.append((name, name.removesuffix(a) + b))
            if len(a) > 1 and name.startswith(a):
                pairs.append((name, b + name.removeprefix(a)))
    return _pair(names, pairs)


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The source and target columns, among names that are known to be a header."""
    return usual_ends(names) or likely_ends(names)


def named_sides(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns of the records and of their items, if the items' has a usual name."""
    if (items := first_named(names, (*ITEMS, "device", "deviceid"))) is None:
        return None
    others = [at for at in possible_ends(names) if at != items]
    records = others[0] if len(others) == 1 else first_named(names, RECORD_KEYS)
    return None if records is None else (records, items)


def signal_ends(names: Sequence[str], signal: str) -> tuple[int, int] | None:
    """The columns of the vertices and of a signal's items, as `investor_id` is for "investors"."""
    stems = [plain(name).removesuffix("id").removesuffix("s") for name in names]
    items = first_named(stems, [plain(signal).removesuffix("s")])
    others = [at for at in possible_ends(names) if at != items]
    own = next((at for at in others if plain(names[at]) in SUBJECTS), None)
    if named_ends(names) or (own is None and items is None):
        return None
    rest = [at for at in others if at != own]
    ends = [at if at is not None or not rest else rest[0] for at in (own, items)]
    return None if ends[0] is None or ends[1] is None else (ends[0], ends[1])


def possible_ends(names: Sequence[str]) -> list[int]:
    """The columns that are named neither as weights nor as row numbers."""
    others = (
        (*WEIGHTS, *LIKELY_WEIGHTS, *ROW_NUMBERS, "distance", "km") if len(names) > 2 else WEIGHTS
    )
    return [at for at, name in enumerate(names) if plain(name) not in others]


def _pair(names: Sequence[str], pairs: Sequence[tuple[str, str]]) -> tuple[int, int] | None:
    found = [plain(name) for name in names]
    both = ((a, b) for a, b in pairs if a in found and b in found)
    return next(((found.index(a), found.index(b)) for a, b in both), None)
