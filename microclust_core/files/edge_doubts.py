"""Signs that a file's rows are not the plain ties between one kind of thing that they seem."""

import logging
import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data import column_names as names
from microclust_core.files.columns.cells import has_bytes
from microclust_core.files.columns.table import FileTable

_log = logging.getLogger(__name__)

_SAMPLE = 10_000
_KONECTS_TWO_MODES = re.compile(rb"\s*%\s*bip\b")
_NEGATIVE = r"^\s*-[0.,]*[1-9][\d.,]*([eE][-+]?\d+)?\s*$"
_SIGNED = re.compile("|".join([*names.LIKELY_WEIGHTS, "sign|sentiment|trust|vote|corr"]))
_PLACES = ("x", "y", "z", "lat", "latitude", "lon", "lng", "long", "longitude")
_ID_SPACES = re.compile("dataset|source|system|table|type|label|kind|space|origin|db|tenant")
# Two roles of one kind of thing.
_ROLES = re.compile(
    "friend|follow|parent|child|manager|buyer|seller|supplier|sender|citing|cited|other|neighbou?r"
    "|payer|payee|caller|acquir|partner|related|match|dup|left|right"
)


def declared_kinds(table: FileTable, ends: tuple[int, int], start: bytes) -> str | None:
    """How the file itself says that its two ends are different things, if it does."""
    first, second = (names.bulk_import(table.names[end]) for end in ends)
    if first and second and first["space"] != second["space"]:
        return f"the ends are in two id spaces, {first['space']} and {second['space']}"
    if _KONECTS_TWO_MODES.match(start):
        return "its line '% bip' says that the two ends are different kinds of thing"
    return None


def may_be_two_kinds(table: FileTable, ends: tuple[int, int]) -> bool:
    """As under `director_id,board_id`, where director 1 is not board 1."""
    heads = [names.plain(table.names[end]) for end in ends]
    if not table.has_header or names.named_ends(heads) or any(map(_ROLES.search, heads)):
        return False
    first, second = (set(texts(table, end)) for end in ends)
    if first.isdisjoint(second) or not all(map(str.isdecimal, first | second)):
        return False
    return all(each.endswith("id") for each in heads) or bool({"0", "1"} & first & second)


def warn_of_two_kinds(table: FileTable, ends: tuple[int, int]) -> None:
    _log.warning(
        "%s: %r and %r may number different kinds of thing, but equal numbers are read as one "
        "vertex. --two-sided keeps them apart, and --graph-form edge-list confirms one kind.",
        *(table.origin, *(table.names[end] for end in ends)),
    )


def warn_of_partial_keys(table: FileTable, ends: tuple[int, int]) -> None:
    """As in `dataset_l,id_l,dataset_r,id_r`, where each data set has its own ids."""
    for pair in _beside_each_end(table.names, ends):
        keys, spaces = ([*texts(table, one), *texts(table, other)] for one, other in (ends, pair))
        seen: dict[str, str] = {}
        for key, space in zip(keys, spaces, strict=True):
            if space and (earlier := seen.setdefault(key, space)) != space:
                _log.warning(
                    "%s: the key %r occurs with %r and with %r, but is read as one vertex. If "
                    "those are two things, pass --source %s,%s --target %s,%s.",
                    *(table.origin, key, earlier, space),
                    *(table.names[at] for side in (0, 1) for at in (pair[side], ends[side])),
                )
                return


def _beside_each_end(heads: list[str], ends: tuple[int, int]) -> Iterator[tuple[int, int]]:
    """The pairs of columns whose names differ as those of the ends do, and tell of id spaces."""
    words = [re.findall(r"[A-Z]?[a-z]+|[A-Z]+|\d+", head) for head in heads]
    first, second = ({word.lower() for word in words[end]} for end in ends)
    stems: list[dict[str, int]] = [{}, {}]
    for at in set(range(len(heads))) - set(ends):
        own = [word.lower() for word in words[at]]
        for side, marks in enumerate((first - second, second - first)):
            if marks and marks <= set(own):
                stems[side]["".join(word for word in own if word not in marks)] = at
    for stem in filter(_ID_SPACES.search, stems[0].keys() & stems[1].keys()):
        yield stems[0][stem], stems[1][stem]


def warn_of_negatives(table: FileTable, ends: tuple[int, int]) -> None:
    """A rating of -10 is no tie, but counts as one unless its column is read."""
    others = [at for at in range(len(table.names)) if at not in ends]
    for at in others:
        name, column = names.plain(table.names[at]), table.columns[at]
        if name in _PLACES or not (at == others[0] or _SIGNED.search(name)):
            continue
        if pa.types.is_signed_integer(column.type) or pa.types.is_floating(column.type):
            count = pc.sum(pc.less(column, pc.abs(column))).as_py()
        elif column.type == pa.string() and has_bytes(column, b"-"):
            count = pc.sum(pc.match_substring_regex(column, _NEGATIVE)).as_py()
        else:
            continue
        if count:
            flag = table.names[at] if table.has_header else str(at + 1)
            _log.warning(
                "%s: %r is negative in %s of the %s rows, and those count as ties like the others. "
                "--weight %s --min-weight 0 leaves them out, and --min-weight=-inf keeps them.",
                *(table.origin, table.names[at], f"{count:,}", f"{len(table):,}", flag),
            )
            return


def warn_of_nodes(table: FileTable, ends: tuple[int, int]) -> None:
    """A table of nodes also has two columns, but its rows do not meet."""
    first, second = (texts(table, end) for end in ends)
    keyed = names.plain(table.names[ends[0]]) in names.KEYS and not second[0].isdecimal()
    lonely = len(table) > 10 and len(set(second)) == len(second)
    if (keyed or lonely) and len(set(first)) == len(first) and set(first).isdisjoint(second):
        _log.warning(
            "%s: no key is in both columns, or twice in the first, so this may be a table of "
            "nodes, for --nodes. --graph-form edge-list confirms that its rows are edges.",
            table.origin,
        )


def texts(table: FileTable, at: int) -> list[str]:
    """The first cells of a column."""
    return list(map(str, table.columns[at][:_SAMPLE].to_pylist()))
