"""Decisions in the vertex numbers of one graph. A key that the graph lacks is passed over."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from microclust_core.data.arrays import Key
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.results.decisions import Decision


class Rules:
    """Of two sides, only the records are kept together or apart."""

    def __init__(self, decisions: Sequence[Decision], graph: GraphData) -> None:
        self.excluded: dict[int, str] = {}
        """Each vertex with the id of its decision."""
        self.apart: list[tuple[str, list[int]]] = []
        self.frozen: list[tuple[Decision, set[int]]] = []
        self.blocks: dict[int, dict[int, str]] = {}
        """For a vertex, all that are together with it and itself, each with its decision."""
        self.naming: dict[int, list[Decision]] = defaultdict(list)
        self._apart_of: dict[int, list[list[int]]] = defaultdict(list)
        for each in (each for each in decisions if each.kind != "title"):
            vertices = list(vertices_of(graph, each.keys))
            records = [at for at in vertices if graph.is_item is None or not graph.is_item[at]]
            for vertex in vertices:
                self.naming[vertex].append(each)
            if each.kind == "exclude":
                self.excluded |= dict.fromkeys(vertices, each.id)
            elif each.kind == "freeze" and len(records) > 1:
                self.frozen.append((each, set(vertices)))
            elif each.kind == "together" and len(records) > 1:
                self._join(records, each.id)
            elif each.kind == "apart":
                self.apart.append((each.id, records))
                for vertex in records:
                    self._apart_of[vertex].append(records)

    def each_block(self) -> list[dict[int, str]]:
        return [
            block for vertex, block in sorted(self.blocks.items()) if vertex == next(iter(block))
        ]

    def apart_from(self, vertices: Iterable[int]) -> set[int]:
        sets = ((own, each) for own in vertices for each in self._apart_of.get(own, ()))
        return {other for own, each in sets for other in each if other != own}

    def _join(self, vertices: list[int], decision: str) -> None:
        blocks = [self.blocks.get(each) or {each: decision} for each in vertices]
        whole = max(blocks, key=len)
        self.blocks[next(iter(whole))] = whole
        for block in (each for each in blocks if each is not whole):
            whole |= block
            self.blocks |= dict.fromkeys(block, whole)


def vertices_of(graph: GraphData, keys: Iterable[Key]) -> Iterator[int]:
    """A record goes before an item, and 17 and "17" are one key, as people write either."""
    for key in keys:
        spellings = [key, str(key)]
        with suppress(ValueError, TypeError):
            spellings += [int(key)] if str(int(key)) == key and abs(int(key)) < 2**63 else []
        found = (graph.find(each, item=item) for item in (False, True) for each in spellings)
        if (vertex := next((each for each in found if each is not None), None)) is not None:
            yield vertex
