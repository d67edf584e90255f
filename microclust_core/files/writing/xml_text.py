"""What XML, and so xlsx, GraphML and GEXF, cannot hold."""

import re
from itertools import chain

from microclust_core.data.errors import InputError
from microclust_core.data.results.profile import Profile
from microclust_core.data.results.result import Result

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def check_xml_can_hold(result: Result) -> None:
    told = chain.from_iterable(map(_texts, result.profiles))
    for text in chain(map(str, result.keys), result.displays.values(), told):
        check_xml_text(text)


def check_xml_text(text: str) -> None:
    if _NOT_IN_XML.search(text):
        raise InputError(
            f"{text[:60]!r} has a control character, which xlsx, GraphML and GEXF cannot hold. "
            "Remove it, or use --format csv, jsonl or parquet."
        )


def _texts(profile: Profile) -> list[str]:
    return [profile.title, *map(str, profile.traits), *(each.value for each in profile.oddities)]
