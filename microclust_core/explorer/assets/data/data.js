// The result that the page shows. Nodes are numbered in the order of their keys, clusters by size.

import { Rows } from "./rows.js";

export const data = /** @type {import("./types.js").Data} */ ({});

export function load({ facts, arrays }) {
  const members = new Rows(arrays.memberCounts, arrays.members);
  Object.assign(data, facts, {
    members,
    ties: new Rows(arrays.memberCounts, arrays.ties),
    clustersOf: members.inverted(facts.keys.length),
    hasAllEdges: arrays.whole,
    isItem: arrays.isItem,
    around: arrays,
    profiles: arrays,
    answers: arrays,
    held: arrays,
    outward: arrays.outward,
  });
  for (const change of data.history?.changes ?? []) change.level = null;
  for (const change of data.history?.looseChanges ?? []) change.level = 0;
  // The map needs no edges, and comes first.
  for (const name of ["source", "kept", "added"]) {
    const get = once(() => Rows.ofGaps(arrays[`${name}Counts`], arrays[`${name}Gaps`]));
    Object.defineProperty(data, name, { get });
  }
  // A title stands wherever a name would.
  const titles = data.described?.titles;
  if (!titles) return;
  data.namesByMembers = [...data.clusters.names, ...data.groups.names];
  data.clusters.names = titles.slice(0, data.clusters.ids.length);
  data.groups.names = titles.slice(data.clusters.ids.length);
}

/** A function of no arguments that does its work at most once. */
export function once(work) {
  let result;
  return () => (result ??= work());
}

export const upTo = (count) => Array.from({ length: count }, (_, at) => at);
const placesOf = (values) => new Map(values.map((value, at) => [value, at]));
const nodePlaces = once(() => placesOf(data.keys));
const clusterPlaces = once(() => placesOf(data.clusters.ids));

export const nodeWithKey = (key) => nodePlaces().get(key);
export const clusterWithId = (id) => clusterPlaces().get(id);
export const nameOf = (node) => data.displays[node] || data.keys[node];
export const isDrawable = (cluster) =>
  data.members.of(cluster).every((node) => data.hasAllEdges[node]);
