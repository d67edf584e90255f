// The cards on what lies around the clusters: places and the groups above.

import { data } from "../../data/data.js";
import { groupsAbove, nearTo, partAt, placeOf } from "../../data/places.js";
import { card, link, nodeCell, nodeLink, typed } from "../../page/parts.js";
import { address } from "../../page/routes.js";
import { table } from "../../page/table.js";
import { capital, counted, noun, number } from "../../page/words.js";

export const partAddress = ({ id, level }) =>
  level === null ? address("cluster", id) : address("group", id, { level });
export const partLink = (part) => link(partAddress(part), typed(part.name));

export const kindField = {
  name: "Kind",
  cell: ({ level }) => (level === null ? "Cluster" : level ? "Group" : "Loose group"),
};
export const sizeField = { name: "Size", numeric: true, cell: ({ size }) => number(size) };
export const confidenceField = {
  name: "Confidence",
  hint: "The share of its mates that it would keep if a tenth of the edges were missing",
  numeric: true,
  cell: ({ confidence }) => confidence > 0 && (confidence / 100).toFixed(2),
};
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
    place.confidence > 0 && ` The confidence of that is ${confidenceField.cell(place)}.`,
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
    { name: "Closest tie", cell: ({ via }) => via >= 0 && nodeLink(via) },
    confidenceField,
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
