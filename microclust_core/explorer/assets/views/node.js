// One node: all its clusters or its place, its peers, and its edges.

import { changeTable, changesWhere } from "./cards/history.js";
import { evidenceFields } from "./cluster.js";
import { clusterFields } from "./clusters.js";
import { cypherPanel, lookupLiteral, statement } from "./cards/cypher.js";
import { data, nameOf, nodeWithKey } from "../data/data.js";
import { curatePanel, decidedTag, isDecidedMember, nodeDecisionsCard } from "./cards/decisions.js";
import { html } from "../page/dom.js";
import { linksOf, membershipsOf } from "../data/evidence.js";
import { EDGES_LEFT_OUT, notFound } from "./gaps.js";
import { placeOf } from "../data/places.js";
import { exposureCard, likelyLinksCard, peersCard } from "./cards/answers.js";
import { aboveCard, placeSentence } from "./cards/places.js";
import { pathCard } from "./cards/path.js";
import { differencesCards, valuesCard } from "./cards/profile.js";
import { hue } from "../drawing/marks.js";
import { nodeDrawing } from "../drawing/node.js";
import { card, clusterLink, heading, keyText, link, nodeCell, note, tag } from "../page/parts.js";
import { pairAddress } from "../page/routes.js";
import { absentNodes } from "../data/search.js";
import { table } from "../page/table.js";
import { capital, counted, noun, number } from "../page/words.js";

function membershipsCard(node, memberships) {
  if (!memberships.length) {
    if (data.decisions.some(({ kind, keys }) => kind === "exclude" && keys.includes(data.keys[node])))
      return card("Its clusters", note("It is excluded by decision, and so has no place."));
    const reason =
      data.hasAllEdges[node] && !data.source.count(node)
        ? "It has no edge in the source."
        : `It was not found to share enough neighbours with a group of ${data.method.min_size} or more.`;
    const place = placeSentence(node);
    return place
      ? card("Its place", html("p", null, "It is in no cluster. ", place))
      : card("Its clusters", note(`It is in no cluster. ${reason}`));
  }
  const { size, density } = clusterFields();
  const ofCluster = (field) => ({ ...field, cell: ({ cluster }) => field.cell(cluster) });
  const swatch = (at) => html("span", { class: `swatch ${hue(at)}` });
  const fields = [
    {
      name: "Cluster",
      cell: ({ cluster, at }) => [
        swatch(at),
        clusterLink(cluster),
        isDecidedMember(cluster, node) && [" ", decidedTag()],
      ],
    },
    ofCluster(size),
    ofCluster(density),
    ...evidenceFields("Its ties", number),
  ];
  return card(
    "Its clusters",
    table(
      fields,
      memberships.map((row, at) => ({ ...row, at })),
      { first: 50 },
    ),
  );
}

function linksCard(links) {
  const fields = [
    { name: capital(noun()), cell: ({ node }) => nodeCell(node) },
    { name: "Edge", cell: ({ observed }) => tag(observed ? "observed" : "inferred") },
    { name: "Shared clusters", numeric: true, cell: ({ shared }) => number(shared) },
  ];
  return links.length > 0 && card("Its edges", table(fields, links, { first: 20 }));
}

export function nodeView({ subject: key }) {
  const node = nodeWithKey(key);
  const changes = changesWhere(({ joined, left }) => joined.includes(key) || left.includes(key));
  const past =
    changes.length > 0 &&
    card("Clusters that it joined or left", changeTable(changes, { byRun: true, only: key }));
  if (node === undefined) {
    const absent = absentNodes().find((each) => each.key === key);
    if (!absent) return notFound(noun(), key, "Try the search.");
    const title = heading([`${capital(noun())} `, keyText(key)], absent.name, absent.reason);
    return [title, pathCard(key, node), nodeDecisionsCard(key), past];
  }
  const memberships = membershipsOf(node);
  const [clusters, place] = [memberships.map(({ cluster }) => cluster), placeOf(node)];
  const lookup = { key: lookupLiteral(node) };
  const links = data.hasAllEdges[node] ? linksOf(node) : null;
  const inferred = links?.filter(({ observed }) => !observed).length;
  return [
    heading(
      [data.isItem?.[node] ? "Item " : `${capital(noun())} `, keyText(key)],
      nameOf(node),
      `In ${counted(memberships.length, "cluster")}`,
      links
        ? `, with ${counted(links.length - inferred, "observed edge")} and ${number(inferred)} inferred.`
        : ".",
      " ",
      link(pairAddress(node), "Compare it with another."),
    ),
    membershipsCard(node, memberships),
    nodeDecisionsCard(key),
    valuesCard(node),
    peersCard(node),
    likelyLinksCard(node),
    differencesCards(node),
    pathCard(key, node),
    exposureCard(node),
    aboveCard(place ? [place.part] : clusters),
    nodeDrawing(node, clusters),
    links ? linksCard(links) : card("Its edges", note(EDGES_LEFT_OUT)),
    past,
    curatePanel({
      "Keep it with another": ["together", key, "OTHER"],
      "Keep it from another": ["apart", "OTHER", key],
      "Leave it out": ["exclude", key],
    }),
    cypherPanel({
      "Its clusters": statement("clusters_of", lookup),
      ...(data.history && data.hasNear && { "Its place": statement("place_of", lookup) }),
      "Its peers": statement("peers", { ...lookup, limit: 10 }),
      "Its likely links": statement("likely_links", { ...lookup, limit: 10 }),
      "Its mates": statement("mates", { ...lookup, limit: 10 }),
      "Its edges": statement("links", lookup),
    }),
  ];
}
