// The groups, and the places of the nodes that are in no cluster.
// A part is a cluster or a group: the groups are numbered on from the clusters.

import { data, once } from "./data.js";
import { byText } from "./evidence.js";
import { Rows } from "./rows.js";

const clusterCount = () => data.clusters.ids.length;

/** A cluster's level is null, and a loose group's 0. */
export function partAt(part) {
  const isGroup = part >= clusterCount();
  const [all, at] = isGroup ? [data.groups, part - clusterCount()] : [data.clusters, part];
  const level = isGroup ? data.groups.levels[at] : null;
  return { part, level, id: all.ids[at], name: all.names[at], size: all.sizes[at] };
}

export const groupDensity = (part) => data.groups.densities[part - clusterCount()];

/** On the page of a file, groups of several levels that have the same members have one id. */
export function groupWithId(id, level) {
  const { ids, levels } = data.groups;
  const at = ids.findIndex((own, at) => own === id && (level === null || levels[at] === +level));
  return at < 0 ? undefined : clusterCount() + at;
}

/** For each part, the places in `numbers` that name it. */
function namedBy(numbers) {
  return Rows.ofPairs(data.around.parents.length, (add) =>
    numbers.forEach((number, at) => number && add(number - 1, at)),
  );
}

const partRows = once(() => namedBy(data.around.parents));
const nearRows = once(() => namedBy(data.around.home));
const largestFirst = (a, b) => b.size - a.size || byText(a.id, b.id);

export const partsOf = (group) => Array.from(partRows().of(group), partAt).sort(largestFirst);

/** All groups above these parts, from fine to coarse. */
export function groupsAbove(parts) {
  const found = new Set();
  for (let part of parts) {
    while ((part = data.around.parents[part] - 1) >= 0 && !found.has(part)) found.add(part);
  }
  return Array.from(found, partAt).sort((a, b) => a.level - b.level || largestFirst(a, b));
}

/** Null for a member, and for a node that has no place. */
export function placeOf(node) {
  const { home, billionths, nearTies, via } = data.around;
  if (!home[node]) return null;
  const evidence = { strength: billionths[node] / 1e9, ties: nearTies[node], via: via[node] - 1 };
  return { node, part: home[node] - 1, confidence: data.answers.nearPercent[node], ...evidence };
}

export const nearTo = (part) =>
  Array.from(nearRows().of(part), placeOf).sort(
    (a, b) => b.strength - a.strength || a.node - b.node,
  );

export const placedCount = () => nearRows().items.length;
