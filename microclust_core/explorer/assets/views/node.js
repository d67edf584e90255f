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
import { differencesCard } from "./cards/profile.js";
import { hue } from "../drawing/marks.js";
import { nodeDrawing } from "../drawing/node.js";
import { card, clusterLink, heading, keyText, nodeCell, note, tag } from "../page/parts.js";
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
  if (node === undefined)
    return [
      notFound(noun(), key, past ? "It is no longer in the source." : "Try the search."),
      pathCard(key, node),
      past,
    ];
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
    ),
    membershipsCard(node, memberships),
    nodeDecisionsCard(key),
    peersCard(node),
    likelyLinksCard(node),
    differencesCard(node),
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
