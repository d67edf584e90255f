"""What XML, and so xlsx, GraphML and GEXF, cannot hold."""

import re
from itertools import chain

from microclust_core.files.writing.results import Results
from microclust_core.model.cluster import account_of
from microclust_core.model.errors import InputError
from microclust_core.model.profile import Account

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def check_xml_can_hold(results: Results) -> None:
    clustering = results.clustering
    described = chain(*clustering.levels, clustering.loose_groups) if results.described else ()
    accounts = chain.from_iterable(map(_texts, map(account_of, described)))
    for text in chain(map(str, clustering.source.keys), results.labels.values(), accounts):
        if _NOT_IN_XML.search(text):
            raise InputError(
                f"{text[:60]!r} has a control character, which xlsx, GraphML and GEXF cannot hold. "
                "Remove it, or use --format csv, jsonl or parquet."
            )


def _texts(account: Account) -> list[str]:
    return [account.title, *map(str, account.profile), *(each.value for each in account.oddities)]
