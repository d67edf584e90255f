// A node's peers, in the order of cypher/queries/peers.cypher.

import { data } from "./data.js";
import { hasSides } from "./evidence.js";
import { nearTo, placeOf } from "./places.js";

/** The page holds a directed graph without its directions, so it cannot compare partners. */
const isDirected = () => Boolean(data.shared) && data.sharedAre === "partners";

export function peersOf(node) {
  const peers = new Map();
  const peer = (other) => {
    if (!peers.has(other)) peers.set(other, { node: other, clusters: 0, score: 0, via: [] });
    return peers.get(other);
  };
  const alone = data.clustersOf.count(node) === 0;
  for (const cluster of data.clustersOf.of(node)) {
    for (const other of data.members.of(cluster)) peer(other).clusters++;
  }
  const place = placeOf(node);
  if (place) {
    const members = place.part < data.clusters.ids.length ? data.members.of(place.part) : [];
    for (const other of [...members, ...nearTo(place.part).map(({ node }) => node)]) {
      peer(other).samePlace = true;
    }
  }
  const rows = !alone && data.hasPolished && !hasSides() ? data.kept : data.source;
  const partners = Array.from(isDirected() ? [] : rows.of(node));
  for (const partner of partners.sort((a, b) => data.source.count(a) - data.source.count(b))) {
    const rarity = Math.trunc(1e9 * (1 / Math.sqrt(rows.count(partner))));
    for (const other of rows.of(partner)) {
      if (alone) peer(other).score += rarity;
      peers.get(other)?.via.push(partner);
    }
  }
  for (const partner of data.source.of(node)) {
    if (peers.has(partner) || (alone && !isDirected())) peer(partner).linked = true;
  }
  peers.delete(node);
  const order = (row) => [row.clusters, row.score, +!!row.samePlace, row.via.length, +!!row.linked];
  return Array.from(peers.values())
    .filter((row) => data.isItem?.[row.node] === data.isItem?.[node])
    .map((row) => ({ ...row, order: order(row) }))
    .sort(
      (a, b) => b.order.map((value, at) => value - a.order[at]).find(Boolean) ?? a.node - b.node,
    );
}
