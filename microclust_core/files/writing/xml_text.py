"""What XML, and so xlsx and GraphML, cannot hold."""

import re
from itertools import chain

from microclust_core.files.writing.results import Results
from microclust_core.model.errors import InputError

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def check_xml_can_hold(results: Results) -> None:
    for text in chain(map(str, results.clustering.source.keys), results.labels.values()):
        if _NOT_IN_XML.search(text):
            raise InputError(
                f"{text[:60]!r} has a control character, which xlsx and GraphML cannot hold. "
                "Remove it, or use --format csv, jsonl or parquet."
            )
