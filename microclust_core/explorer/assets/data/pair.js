// What two nodes have in common. All of it is looked up, and nothing is scored here.

import { data } from "./data.js";
import { ownPartners } from "./evidence.js";
import { groupsAbove, partAt, placeOf } from "./places.js";

function inBoth(ours, theirs) {
  const others = new Set(theirs);
  return ours.filter((each) => others.has(each));
}

/** Its clusters, or else the cluster that it is near or its loose group. */
export const partsAround = (node) =>
  placeOf(node) ? [placeOf(node).part] : Array.from(data.clustersOf.of(node));

/** Those that name both, that exclude either, or that join the two by way of others. */
function decisionsOn(ends) {
  const named = (nodes, { keys }) => nodes.filter((node) => keys.includes(data.keys[node])).length;
  const own = data.decisions.filter(
    (each) => each.kind !== "title" && named(ends, each) >= (each.kind === "exclude" ? 1 : 2),
  );
  const block = data.blocks.find((nodes) => ends.every((node) => nodes.includes(node)));
  if (own.length || !block) return own;
  return data.decisions.filter((each) => each.kind === "together" && named(block, each));
}

/** `edges` is null where the page has left out those of either node. */
export function pairOf(one, other) {
  const ends = [one, other];
  const ofBoth = (listOf) => inBoth(listOf(one), listOf(other));
  const groupsOf = (node) => groupsAbove(partsAround(node)).map(({ part }) => part);
  const joins = (rows) => rows.of(one).includes(other);
  const rarestFirst = (a, b) => data.source.count(a) - data.source.count(b);
  return {
    together: !ends.some(placeOf) && ofBoth(partsAround).length > 0,
    parts: ofBoth(partsAround).map(partAt),
    groups: ofBoth(groupsOf).map(partAt),
    decisions: decisionsOn(ends),
    edges: ends.every((node) => data.hasAllEdges[node])
      ? {
          linked: joins(data.source),
          polished: joins(data.kept) || joins(data.added),
          partners: ofBoth(ownPartners).sort(rarestFirst),
        }
      : null,
  };
}
