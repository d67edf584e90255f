// The same nodes twice: with the source's edges, and with the polished ones.

import { data, once } from "../data/data.js";
import { fitted, html, svg } from "../page/dom.js";
import { edgesAmong } from "../data/evidence.js";
import { forceLayout } from "./layout.js";
import { hue, outline, segments, tooltip, whileOn } from "./marks.js";
import { card, note, typed } from "../page/parts.js";
import { clusterAddress, nodeAddress } from "../page/routes.js";
import { neighbourhood } from "../data/sample.js";
import { counted, countedNodes, noun, nouns, number } from "../page/words.js";

const PICTURE_ASPECT = 1.4;

export const coverage = once(() => {
  let [inOne, inSeveral] = [0, 0];
  for (let node = 0; node < data.keys.length; node++) {
    if (data.clustersOf.count(node) > 0) inOne++;
    if (data.clustersOf.count(node) > 1) inSeveral++;
  }
  return { inOne, inSeveral, share: inOne / (data.keys.length || 1) };
});

/** Springs that hold a cluster together, also a member that has no polished edge into it. */
const bonds = (places) =>
  places.flatMap((place, at) => places.slice(0, at).map((other) => [other, place]));

/** One edge for each pair of joined groups. All of them would pull the two into one heap. */
function bridges(edges, groups) {
  const between = edges.filter(([a, b]) => groups[a] !== groups[b]);
  return new Map(between.map(([a, b]) => [[groups[a], groups[b]].sort().join(), [a, b]])).values();
}

export const pictured = once(() => {
  const chosen = neighbourhood(coverage().share);
  const [nodes, homes] = [[...chosen.keys()], [...chosen.values()]];
  const groups = homes.map((home, at) => home ?? -1 - at);
  const clusters = [...new Set(homes)].filter((home) => home != null);
  const placesOf = (cluster) => homes.flatMap((home, at) => (home === cluster ? [at] : []));
  const patches = clusters.map(placesOf);
  const source = edgesAmong(nodes, data.source);
  const polished = [...edgesAmong(nodes, data.kept), ...edgesAmong(nodes, data.added)];
  const springs = [...patches.flatMap(bonds), ...bridges(polished, groups)];
  return {
    nodes,
    homes,
    hues: homes.map((home) => (home == null ? "loose" : hue(clusters.indexOf(home)))),
    // The source is laid out from its edges alone, as by someone who does not know the clusters.
    before: { edges: source, patches: [], points: forceLayout(nodes, source, PICTURE_ASPECT) },
    after: { edges: polished, patches, points: forceLayout(groups, springs, PICTURE_ASPECT) },
  };
});

function pictureSide(title, { edges, patches, points: unit }, onCluster) {
  const { nodes, homes, hues } = pictured();
  const draw = (width) => {
    const height = Math.round(width / PICTURE_ASPECT);
    const radius = Math.min(Math.max(width / Math.sqrt(nodes.length) / 8.5, 2), 7);
    const margin = radius + (nodes.length < 60 ? 30 : 10);
    const points = unit.map(([x, y]) => [
      margin + x * (width - 2 * margin),
      margin + y * (height - 2 * margin),
    ]);
    const byHue = new Map([["loose", []]]);
    for (const edge of edges) {
      const kind = patches.length && homes[edge[0]] === homes[edge[1]] ? hues[edge[0]] : "loose";
      if (!byHue.has(kind)) byHue.set(kind, []);
      byHue.get(kind).push(edge);
    }
    // The tables lead to the same places, without hundreds of stops for the Tab key.
    const dot = (node, at) =>
      svg(
        "a",
        {
          href: homes[at] == null ? nodeAddress(node) : clusterAddress(homes[at]),
          tabindex: -1,
          class: `dot ${hues[at]}`,
          "data-node": node,
          ...whileOn(
            () => onCluster(homes[at]),
            () => onCluster(null),
          ),
        },
        svg("title", null, tooltip(node)),
        svg("circle", {
          cx: points[at][0],
          cy: points[at][1],
          r: homes[at] == null ? radius * 0.7 : radius,
        }),
      );
    return svg(
      "svg",
      {
        class: "network",
        width,
        height,
        role: "img",
        "aria-label": `${title}: ${counted(edges.length, "edge")}`,
      },
      patches.map((places, at) =>
        svg("path", {
          class: `patch ${hue(at)}`,
          d: outline(places.map((place) => points[place])),
          "stroke-width": radius * 5,
        }),
      ),
      Array.from(byHue, ([kind, some]) =>
        svg("path", { class: `strands ${kind}`, d: segments(some, points) }),
      ),
      nodes.map(dot),
    );
  };
  const caption = html(
    "figcaption",
    null,
    html("b", null, title),
    ` ${counted(edges.length, "edge")}`,
  );
  return html("figure", null, caption, fitted(draw));
}

export function beforeAndAfter() {
  const { nodes, before, after } = pictured();
  if (!nodes.length || !data.hasPolished) return null;
  const hint = "Point at a dot to find its cluster on both sides, and click to open it.";
  const pointed = html("p", { class: "pointed quiet" }, hint);

  function onCluster(cluster) {
    const members = new Set(cluster == null ? [] : data.members.of(cluster));
    pair.classList.toggle("singled", cluster != null);
    for (const dot of pair.querySelectorAll(".dot"))
      dot.classList.toggle("lit", members.has(+dot.dataset.node));
    pointed.replaceChildren(
      cluster == null
        ? hint
        : typed(`${data.clusters.names[cluster]} · ${counted(members.size, "member")}`),
    );
  }

  const sides = [
    pictureSide("Source graph", before, onCluster),
    pictureSide("Polished graph", after, onCluster),
  ];
  const pair = html("div", { class: "pair" }, sides);
  const extent =
    nodes.length < data.linkedNodes
      ? `One neighbourhood is drawn: ${number(nodes.length)} of the ${countedNodes(data.keys.length)}, and the edges among them.`
      : `All ${countedNodes(nodes.length)} with an edge are drawn.`;
  return card(
    "Before and after polishing",
    note(
      `Polishing joins ${nouns()} that share many neighbours, and drops every other edge. ${extent} `,
      `Colours are clusters, gathered and shaded in the second picture. A grey ${noun()} is in none, and one that is in several is drawn in one.`,
    ),
    pair,
    pointed,
  );
}
