// One cluster: its members and the evidence for it. A cluster that has ended shows its history.

import { endedView, historyCard } from "./cards/history.js";
import { DRAWN_MEMBERS, DRAWN_OUTSIDE, clusterDrawing } from "../drawing/cluster.js";
import { clusterStatement, cypherPanel, statement, textLiteral } from "./cards/cypher.js";
import { clusterWithId, data, isDrawable, nodeWithKey } from "../data/data.js";
import { edgesByKind, hasSides, membersOf, overlapsOf, partnersOf } from "../data/evidence.js";
import { curatePanel, decidedTag, isDecidedMember, partDecisionsCard } from "./cards/decisions.js";
import { EDGES_LEFT_OUT, notFound } from "./gaps.js";
import { confidenceField, aboveCard, nearCard } from "./cards/places.js";
import { oddMembersCards, profileCard } from "./cards/profile.js";
import {
  card,
  clusterLink,
  columns,
  figures,
  heading,
  keyText,
  legend,
  listed,
  meter,
  nodeCell,
  nodeLink,
  note,
  typed,
} from "../page/parts.js";
import { table } from "../page/table.js";
import { capital, noun, number, percent } from "../page/words.js";

function drawingCard(members, overlaps, partners) {
  const cut = [
    members.length > DRAWN_MEMBERS &&
      `the ${DRAWN_MEMBERS} best tied of ${number(members.length)} members`,
    overlaps.length > DRAWN_OUTSIDE &&
      `${DRAWN_OUTSIDE} of ${number(overlaps.length)} overlapping clusters`,
    partners.length > DRAWN_OUTSIDE &&
      `${DRAWN_OUTSIDE} of ${number(partners.length)} shared partners`,
  ].filter(Boolean);
  return card(
    null,
    clusterDrawing(members, overlaps, partners),
    legend(
      ["observed", "Observed in the source"],
      data.hasPolished && ["inferred", "Inferred by polishing"],
      overlaps.length > 0 && ["overlap", "Also a member of"],
      partners.length > 0 && ["partner", "Source edge to an outside partner"],
    ),
    cut.length > 0 && note(`Drawn: ${cut.join(", ")}. The tables list all.`),
  );
}

/** The columns of a membership's evidence. */
export function evidenceFields(name, showTies) {
  const others = data.isItem ? "the cluster's other side" : `the cluster's ${data.sharedAre}`;
  return [
    {
      name,
      hint: hasSides() ? `Its source edges to ${others}` : "Its source edges inside the cluster",
      numeric: true,
      cell: ({ ties }) => showTies(ties),
    },
    data.weights && {
      name: "Weight",
      hint: "The weight of those edges",
      numeric: true,
      cell: ({ weight }) => weight.toLocaleString("en", { maximumSignificantDigits: 4 }),
    },
    confidenceField,
  ].filter(Boolean);
}

/** `most` is the number of ties that one of these can have. */
function membersCard(cluster, title, column, members, most) {
  const fields = [
    {
      name: column,
      cell: ({ node }) => [nodeCell(node), isDecidedMember(cluster, node) && [" ", decidedTag()]],
    },
    ...evidenceFields("Ties", (ties) => meter(Math.min(ties / most, 1), number(ties))),
    { name: "Clusters", numeric: true, cell: ({ node }) => number(data.clustersOf.count(node)) },
  ];
  return card(title, table(fields, members, { first: 30 }));
}

/** The members, beside their items, the partners that define them, or else those they share. */
function sideCards(cluster, members, partners) {
  const isItem = ({ node }) => data.isItem?.[node];
  const [records, items] = [members.filter((each) => !isItem(each)), members.filter(isItem)];
  const shared = data.shared?.[cluster];
  const most = shared?.length || items.length || members.length - 1;
  const own = membersCard(cluster, "Members", capital(noun()), records, most);
  if (items.length) return [own, membersCard(cluster, "Items", "Item", items, records.length)];
  if (!shared) return [own, partners && partnersCard(partners, members.length)];
  const ofPartners = data.sharedAre === "partners";
  const cell = (key) =>
    ofPartners && nodeWithKey(key) !== undefined ? nodeCell(nodeWithKey(key)) : keyText(key);
  const field = { name: ofPartners ? capital(noun()) : "Item", cell };
  return [own, card(`The ${data.sharedAre} that define it`, table([field], shared, { first: 30 }))];
}

function partnersCard(partners, rows) {
  const fields = [
    { name: capital(noun()), cell: ({ node }) => nodeCell(node) },
    { name: "Members tied", numeric: true, cell: ({ members }) => number(members.length) },
  ];
  const content = partners.length
    ? table(fields, partners, { first: Math.min(Math.max(rows, 8), 30) })
    : note(`No outside ${noun()} has edges to two members.`);
  return card("Shared partners outside", content);
}

function overlapsCard(overlaps) {
  const fields = [
    { name: "Cluster", cell: ({ other }) => clusterLink(other) },
    {
      name: "Size",
      numeric: true,
      cell: ({ other }) => number(data.clusters.sizes[other]),
    },
    { name: "Shared members", cell: ({ members }) => listed(members, nodeLink, 4) },
  ];
  return card(
    "Overlapping clusters",
    overlaps.length ? table(fields, overlaps) : note("No member is in another cluster."),
  );
}

export function clusterView({ subject: id }) {
  const cluster = clusterWithId(id);
  const hint = "It may have ended before the oldest change that this page holds.";
  if (cluster === undefined) return endedView(id) ?? notFound("cluster", id, hint);
  const drawable = isDrawable(cluster);
  const isShown = ({ node }) => !hasSides() || data.shared?.[cluster].includes(data.keys[node]);
  const [members, overlaps, partners] = [
    membersOf(cluster),
    overlapsOf(cluster),
    drawable && partnersOf(cluster).filter(isShown),
  ];
  const { observed, inferred } = edgesByKind(data.members.of(cluster));
  const { names, sizes, densities } = data.clusters;
  const gone = sizes[cluster] - members.length;
  return [
    heading(
      ["Cluster ", keyText(id)],
      names[cluster],
      data.described &&
        !names[cluster].includes(data.namesByMembers[cluster]) && [
          "Best tied: ",
          typed(data.namesByMembers[cluster]),
          " ",
        ],
      data.partitions && ["In the partition ", keyText(data.partitions.ofCluster[cluster]), "."],
    ),
    figures(
      [
        data.isItem && !data.shared ? "Members and items" : "Members",
        number(sizes[cluster]),
        gone > 0 && `${number(gone)} deleted since the run`,
      ],
      [
        "Density",
        percent(densities[cluster]),
        `of ${hasSides() ? "the pairs across its sides" : "its pairs"} are source edges`,
      ],
      drawable && ["Observed edges", number(observed.length), "in the source"],
      drawable &&
        data.hasPolished && ["Inferred edges", number(inferred.length), "added by polishing"],
      [
        "Overlaps",
        number(overlaps.length),
        overlaps.length === 1 ? "other cluster" : "other clusters",
      ],
    ),
    partDecisionsCard(cluster),
    profileCard(cluster),
    drawable ? drawingCard(members, overlaps, partners) : card("Not drawn", note(EDGES_LEFT_OUT)),
    columns(sideCards(cluster, members, partners)),
    oddMembersCards(cluster),
    nearCard("Near it, but not members", cluster),
    overlapsCard(overlaps),
    aboveCard([cluster]),
    historyCard(id),
    curatePanel({ "Give it a title": ["title", id, "TEXT"], "Freeze its members": ["freeze", id] }),
    cypherPanel({
      Members: clusterStatement("members", cluster),
      ...(data.history && data.described && { Profile: clusterStatement("profile", cluster) }),
      Edges: clusterStatement("edges", cluster) ?? clusterStatement("polished_edges", cluster),
      "Shared partners outside": clusterStatement("partners", cluster),
      "Overlapping clusters": clusterStatement("overlaps", cluster),
      ...(data.history && data.hasNear && { "Near it": clusterStatement("near", cluster) }),
      ...(data.history && { History: statement("history", { id: textLiteral(id) }) }),
    }),
  ];
}
