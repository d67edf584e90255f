"""Walk through XML without letting it grow in memory."""

import io
from collections.abc import Iterator
from xml.etree import ElementTree

from microclust_core.data.errors import InputError
from microclust_core.files.opening.content import Content, damaged


def closed_elements(content: Content, form: str) -> Iterator[tuple[str, ElementTree.Element]]:
    """Each element as it ends, with its tag. The root must be named as the `form` is."""
    origin, data = content
    if b"<!ENTITY" in data:
        raise InputError(
            f"{origin} declares XML entities, which can hide any amount of text. Write them out."
        )
    tag = ""
    try:
        for _, element in ElementTree.iterparse(
            io.TextIOWrapper(io.BytesIO(data.lstrip()), "utf-8")
        ):
            tag = element.tag.rpartition("}")[2]
            yield tag, element
    except ElementTree.ParseError as error:
        raise damaged(origin, f"{form} file", error) from None
    if tag != form.lower():
        raise InputError(f"{origin} is XML with the root <{tag}>. Export it as GraphML or GEXF.")
