"""A condition as Cypher. No value can make it fail, since the server may try it on any value."""

from datetime import date

from microclust_core.job.conditions import AS_OF, Condition
from microclust_core.store.statements.syntax import Parameters

_LEAP = r"(\d\d(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)"
_LONG = "|".join(str(y) for y in range(1970, 2100) if date(y, 12, 28).isocalendar().week == 53)
_DAYS = ((r"(0?[1-9]|1[0-2])", r"(0?[1-9]|1\d|2[0-8])"), ("(0?[13-9]|1[0-2])", "(29|30)"))
_MONTH_DAY = "|".join(f"{month}-{day}" for month, day in (*_DAYS, ("(0?[13578]|1[02])", "31")))
_ORDINAL = r"(00[1-9]|0[1-9]\d|[12]\d\d|3[0-5]\d|36[0-5])"
ISO_DAY = (
    rf"(?!0000)(\d{{4}}(-({_MONTH_DAY})|{_MONTH_DAY.replace('0?', '0').replace(')-', ')')}"
    rf"|-?(0[1-9]|1[0-2]|{_ORDINAL}|W(0[1-9]|[1-4]\d|5[0-2])(-?[1-7])?|W[1-9](-[1-7])?"
    rf"|Q[1-4](-?(0?[1-9]|[1-8]\d|90))?))?"
    rf"|{_LEAP}(-0?2-29|0229|-?366)|({_LONG})-?W53(-?[1-7])?)"
)
"""The texts that Cypher's date() takes. It has no form that gives null for the others."""

SMALLEST_EPOCH = 1e8
"""A property whose numbers are all below this holds years, or days such as 20250131."""

# Below 1e10 a number is seconds, and above it milliseconds. Either reaches the year 2286.
# The last day of 9999 is the usual stand-in for no end.
_DAY = """CASE WHEN {v} IS :: DATE | ZONED DATETIME | LOCAL DATETIME THEN date({v})
  WHEN {v} IS :: STRING THEN
    CASE WHEN left(split({v}, 'T')[0], 10) =~ {iso} THEN date(left(split({v}, 'T')[0], 10)) END
  WHEN -1e10 < {v} < 1e10 THEN date(datetime({{epochSeconds: toInteger({v})}}))
  WHEN 253402214400 <= {v} < 253402300800 OR 253402214400000 <= {v} < 253402300800000
    THEN date('9999-12-31')
  WHEN -1e13 < {v} < 1e13 THEN date(datetime({{epochMillis: toInteger({v})}})) END"""

_TYPES = {str: "STRING", bool: "BOOLEAN", int: "INTEGER | FLOAT", float: "INTEGER | FLOAT"}


def test_of(condition: Condition, value: str, parameters: Parameters) -> str:
    """True where the expression `value` meets the condition."""
    if not (condition.is_range or condition.wanted):
        return f"{value} IS {'' if condition.takes_null else 'NOT '}NULL"
    if condition.holds_dates:
        day = _day(value, parameters)
        test = f"all(day IN [{day}] WHERE {_comparison(condition, 'day', parameters)})"
    else:
        test = _comparison(condition, value, parameters)
    return f"({value} IS NULL OR {test})" if condition.takes_null else test


def verdict_of(condition: Condition, value: str, parameters: Parameters) -> str:
    """'kept', 'dropped', 'missing', or 'unfit' for a value that cannot be compared."""
    if not (condition.is_range or condition.wanted):
        present = "'dropped'" if condition.takes_null else "'kept'"
    elif condition.holds_dates:
        verdict = _verdict(condition, "x", "x IS NULL", parameters)
        present = f"[x IN [{_day(value, parameters)}] | {verdict}][0]"
    else:
        unfit = f"NOT {value} IS :: {_types_of(condition)}"
        present = _verdict(condition, value, unfit, parameters)
    return f"CASE WHEN {value} IS NULL THEN 'missing' ELSE {present} END"


def _verdict(condition: Condition, value: str, unfit: str, parameters: Parameters) -> str:
    kept = _comparison(condition, value, parameters)
    return f"CASE WHEN {unfit} THEN 'unfit' WHEN {kept} THEN 'kept' ELSE 'dropped' END"


def _types_of(condition: Condition) -> str:
    kinds = (_TYPES.get(type(value), "DATE") for value in condition.wanted or [0])
    return " | ".join(dict.fromkeys(kinds))


def _day(value: str, parameters: Parameters) -> str:
    return _DAY.format(v=value, iso=parameters.of(ISO_DAY, "isoDay"))


def _comparison(condition: Condition, value: str, parameters: Parameters) -> str:
    def named(bound: object) -> str:
        is_as_of = condition.is_range and bound == AS_OF
        return "$as_of" if is_as_of else parameters.of(bound, "bound")

    tests = [
        f"{value} {form.format(named(bound))}"
        for form, bound in (
            (">= {}", condition.min),
            ("<= {}", condition.max),
            (">= $as_of - duration({{days: {}}})", condition.last_days),
            ("= {}", condition.equals),
            ("IN {}", condition.among and condition.wanted),
        )
        if bound is not None
    ]
    return " AND ".join(tests + [f"{value} <= $lastDay"] * bool(condition.last_days))
