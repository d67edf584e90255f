// The cards on what lies around the clusters: places, peers and the groups above.

import { data } from "../data/data.js";
import { peersOf } from "../data/peers.js";
import { groupsAbove, nearTo, partAt, placeOf } from "../data/places.js";
import { EDGES_LEFT_OUT } from "./gaps.js";
import { card, link, listed, nodeCell, nodeLink, note, typed } from "../page/parts.js";
import { address } from "../page/routes.js";
import { table } from "../page/table.js";
import { capital, counted, noun, number } from "../page/words.js";

export const partAddress = ({ id, level }) =>
  level === null ? address("cluster", id) : address("group", id, { level });
export const partLink = (part) => link(partAddress(part), typed(part.name));

export const kindField = {
  name: "Kind",
  cell: ({ level }) => (level === null ? "Cluster" : level ? "Group" : "Loose group"),
};
export const sizeField = { name: "Size", numeric: true, cell: ({ size }) => number(size) };
const strengthText = (strength) => strength.toLocaleString("en", { maximumSignificantDigits: 2 });

/** A sentence on where a node is that is in no cluster, or null if it has no place. */
export function placeSentence(node) {
  const place = placeOf(node);
  if (!place) return null;
  const part = partAt(place.part);
  return [
    part.level === null ? "It is near the cluster " : "It is in the loose group ",
    partLink(part),
    place.ties > 0 && [
      place.via >= 0 && [", closest to ", nodeLink(place.via)],
      `, with ${counted(place.ties, "tie")} and a strength of ${strengthText(place.strength)}`,
    ],
    (place.ties > 0 || !part.name.endsWith(".")) && ".",
  ];
}

export function nearCard(title, part) {
  const near = nearTo(part);
  const evidence = [
    {
      name: "Strength",
      hint: "How much of its attention goes there. A member's is 1",
      numeric: true,
      cell: ({ strength }) => strengthText(strength),
    },
    { name: "Ties", numeric: true, cell: ({ ties }) => number(ties) },
    { name: "Closest tie", minor: true, cell: ({ via }) => via >= 0 && nodeLink(via) },
  ];
  const fields = [
    { name: capital(noun()), cell: ({ node }) => nodeCell(node) },
    ...(data.hasNear ? evidence : []),
  ];
  return near.length > 0 && card(title, table(fields, near, { first: 20 }));
}

export function aboveCard(parts) {
  const groups = groupsAbove(parts);
  const fields = [
    { name: "Group", cell: partLink },
    { name: "Level", numeric: true, cell: ({ level }) => number(level) },
    sizeField,
  ];
  return groups.length > 0 && card("Part of", table(fields, groups));
}

function whyNoPeers(node) {
  if (!data.hasAllEdges[node]) return EDGES_LEFT_OUT;
  if (!data.source.count(node)) return "It has no edge, and so nothing to be compared by.";
  return data.hasNear
    ? "It shares no partner with any other."
    : "It is in no cluster, and this job writes no place for the rest. Give it output.near_type.";
}

export function peersCard(node) {
  const peers = peersOf(node);
  const why = ({ clusters, samePlace, linked }) =>
    [clusters && counted(clusters, "shared cluster"), samePlace && "same place", linked && "linked"]
      .filter(Boolean)
      .join(", ");
  const fields = [
    { name: capital(noun()), cell: (peer) => nodeCell(peer.node) },
    { name: "Through", hint: "What both are tied to", cell: ({ via }) => listed(via, nodeLink, 2) },
    { name: "Also", minor: true, cell: why },
  ];
  return card(
    "Its peers",
    peers.length ? table(fields, peers, { first: 10 }) : note(whyNoPeers(node)),
    peers.length > 0 && !data.hasAllEdges[node] && note(EDGES_LEFT_OUT),
  );
}
