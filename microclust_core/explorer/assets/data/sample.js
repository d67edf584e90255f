// Choose a part of the graph that is small enough to draw.

import { data, isDrawable, upTo } from "./data.js";

const MOST_NODES = 420;
const LARGEST_CLUSTER = 60;

/** @param {(weight: number, item: number) => number} weigh */
function heaviest(weights, weigh = (weight) => weight) {
  let best;
  let most = 0;
  for (const [item, weight] of weights) {
    if (weigh(weight, item) > most) [best, most] = [item, weigh(weight, item)];
  }
  return best;
}

/**
 * Start at a large cluster, and keep adding the one that the source ties most to those so far.
 * Then add their neighbours that are in no cluster, up to their share of the whole graph.
 * Returns each node with the cluster that brought it in, or null.
 */
export function neighbourhood(coverage) {
  const chosen = new Map();
  const everything = data.keys.length <= MOST_NODES;
  const room = everything ? MOST_NODES : MOST_NODES * Math.max(coverage, 0.7);
  const all = upTo(data.clusters.ids.length).filter(isDrawable);
  const modest = all.filter(
    (cluster) => everything || data.members.count(cluster) <= LARGEST_CLUSTER,
  );
  const waiting = new Set(modest.length ? modest : all);
  const [clusterTies, looseTies] = [new Map(), new Map()];
  const raise = (weights, item) => weights.set(item, (weights.get(item) ?? 0) + 1);

  while (waiting.size && (everything || chosen.size < room)) {
    const perMember = (ties, cluster) => ties / Math.sqrt(data.members.count(cluster));
    const cluster = heaviest(clusterTies, perMember) ?? waiting.values().next().value;
    waiting.delete(cluster);
    clusterTies.delete(cluster);
    for (const node of data.members.of(cluster).slice(0, MOST_NODES)) {
      if (chosen.has(node)) continue;
      chosen.set(node, cluster);
      for (const other of data.source.of(node)) {
        const clusters = data.clustersOf.of(other);
        if (!clusters.length && data.hasAllEdges[other]) raise(looseTies, other);
        for (const near of clusters)
          if (waiting.has(near) && !chosen.has(other)) raise(clusterTies, near);
      }
    }
  }
  const loose = everything
    ? upTo(data.keys.length).filter((node) => !chosen.has(node) && data.source.count(node))
    : [...looseTies.keys()].sort((a, b) => looseTies.get(b) - looseTies.get(a));
  for (const node of loose.slice(0, Math.max(MOST_NODES - chosen.size, 0))) chosen.set(node, null);
  return chosen;
}
