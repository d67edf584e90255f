// The cards on one node's peers, likely links and exposure.

import { exposureOf, isAnswered, rankingOf } from "../../data/answers.js";
import { data } from "../../data/data.js";
import { ownPartners } from "../../data/evidence.js";
import { card, clusterLink, link, listed, meter, nodeCell, nodeLink, note, typed } from "../../page/parts.js";
import { pairAddress } from "../../page/routes.js";
import { table } from "../../page/table.js";
import { capital, counted, noun, number } from "../../page/words.js";

const NOT_ANSWERED =
  "This graph is too large for the page to hold every answer. Ask `microclust query`, or Python.";

export const scoreText = (score) => score.toLocaleString("en", { maximumSignificantDigits: 3 });

function rankingTable(node, rows, hint, more = []) {
  const fields = [
    { name: capital(noun()), cell: (row) => nodeCell(row.node) },
    { name: "Score", numeric: true, cell: ({ score }) => scoreText(score) },
    data.reasons.length > 0 && {
      name: "Shares",
      cell: ({ signals }) => listed(signals, typed, 2),
    },
    { name: "Through", hint, cell: ({ via }) => listed(via, nodeLink, 3) },
    ...more,
    { name: "Why", drawn: true, cell: (row) => link(pairAddress(node, row.node), "Compare") },
  ];
  return table(fields.filter(Boolean), rows, { first: 10 });
}

export function peersCard(node) {
  const peers = rankingOf("peers", node);
  const own = new Set(data.clustersOf.of(node));
  const why = ({ node: peer, shared, linked, decided }) => {
    const clusters = data.clustersOf.of(peer).filter((cluster) => own.has(cluster)).length;
    const said = [
      decided && "together by decision",
      clusters && counted(clusters, "shared cluster"),
      shared && counted(shared, data.isItem ? "shared item" : "shared partner"),
      linked && "linked",
    ];
    return said.filter(Boolean).join(", ") || "a few steps away";
  };
  const none = data.source.count(node)
    ? "It shares no partner with any other."
    : "It has no edge, and so nothing to be compared by.";
  return card(
    "Its peers",
    peers.length
      ? rankingTable(node, peers, "The rarest that both are tied to", [{ name: "Also", cell: why }])
      : note(isAnswered(node) ? none : NOT_ANSWERED),
  );
}

export function likelyLinksCard(node) {
  const links = rankingOf("links", node);
  const hint = "The partners that both have, or else its peers that are already tied to it";
  return links.length > 0 && card("Its likely links", rankingTable(node, links, hint));
}

export function exposureCard(node) {
  const rows = exposureOf(node);
  const who = ({ cluster, count }) => {
    const partners = ownPartners(node).filter((n) => data.clustersOf.of(n).includes(cluster));
    // The page may lack some edges, and does not list items that are no nodes as members.
    return partners.length === count && listed(partners, nodeLink, 2);
  };
  const fields = [
    { name: "Cluster", cell: ({ cluster }) => clusterLink(cluster) },
    { name: "Partners", numeric: true, cell: ({ count, share }) => meter(share, number(count)) },
    { name: "Who", cell: who },
  ];
  return rows.length > 0 && card("Where its partners are", table(fields, rows, { first: 6 }));
}
