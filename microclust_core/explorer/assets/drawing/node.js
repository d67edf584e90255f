// A node amid the members of its clusters.

import { data, isDrawable, nameOf } from "../data/data.js";
import { fitted, svg } from "../page/dom.js";
import { edgesByKind } from "../data/evidence.js";
import { forceLayout } from "./layout.js";
import { hue, label, labelWidth, segments, shortened, tooltip } from "./marks.js";
import { card, legend, note } from "../page/parts.js";
import { nodeAddress } from "../page/routes.js";
import { counted } from "../page/words.js";

const MOST_PEERS = 120;

/** A label for each point that has room for one beside it, the earlier points first. */
function labelsThatFit(nodes, points, width) {
  const taken = points.map(([x, y]) => [x - 5, x + 5, y]);
  return nodes.map((node, at) => {
    const [x, y] = points[at];
    const text = shortened(nameOf(node), Math.min(170, width / 3));
    const length = labelWidth(text);
    for (const side of x < width / 2 ? [-1, 1] : [1, -1]) {
      const near = x + side * (at ? 9 : 13);
      const [from, to] = side < 0 ? [near - length, near] : [near, near + length];
      const collides = ([left, right, level]) =>
        Math.abs(level - y) < 13 && left < to && from < right;
      if (from < 0 || to > width || (at && taken.some(collides))) continue;
      taken.push([from, to, y]);
      return label(near, y, side < 0 ? "end" : "start", text);
    }
    return null;
  });
}

/** `clusters` are in the order of the table, whose colours the dots take. */
export function nodeDrawing(centre, clusters) {
  const homes = new Map([[centre, -1]]);
  const drawn = clusters.filter((cluster, at) => {
    const fresh = data.members.of(cluster).filter((node) => !homes.has(node));
    if (homes.size + fresh.length > MOST_PEERS || !isDrawable(cluster)) return false;
    for (const node of fresh) homes.set(node, at);
    return true;
  });
  if (!drawn.length) return null;
  const nodes = [...homes.keys()];
  const { observed, inferred } = edgesByKind(nodes);

  const draw = (width) => {
    const height = Math.min(220 + nodes.length * 7, 520);
    const span = Math.min(width * 0.72, height * 1.9);
    const points = forceLayout([...homes.values()], [...observed, ...inferred], span / height).map(
      ([x, y]) => [(width - span) / 2 + x * span, 16 + y * (height - 32)],
    );
    const labels = labelsThatFit(nodes, points, width);
    const dot = (node, at) =>
      svg(
        "a",
        {
          href: nodeAddress(node),
          tabindex: -1,
          class: `dot ${at ? hue(homes.get(node)) : "centre"}`,
        },
        svg("title", null, tooltip(node)),
        svg("circle", { cx: points[at][0], cy: points[at][1], r: at ? 5.5 : 9 }),
        labels[at],
      );
    return svg(
      "svg",
      {
        class: "network crowded",
        width,
        height,
        role: "img",
        "aria-label": "The members of its clusters",
      },
      Object.entries({ inferred, observed }).map(([kind, some]) =>
        svg("path", { class: `edges ${kind}`, d: segments(some, points) }),
      ),
      nodes.map(dot).reverse(),
    );
  };
  return card(
    "Among its peers",
    fitted(draw),
    legend(["observed", "Observed in the source"], ["inferred", "Inferred by polishing"]),
    drawn.length < clusters.length &&
      note(`Drawn: ${drawn.length} of its ${counted(clusters.length, "cluster")}.`),
  );
}
