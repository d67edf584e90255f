// A map of nested tiles, whose areas are the weights: the squarified treemap of Bruls et al.

import { svg } from "../page/dom.js";
import { firstLeaf } from "../data/tree.js";
import { shortened } from "./marks.js";

const HEADING = 19;
const SMALLEST_SIDE = 12;

/** A box [x, y, width, height] for each part. Rows grow while that makes their tiles squarer. */
function tiles(parts, [x, y, width, height]) {
  const scale = (width * height) / parts.reduce((sum, { weight }) => sum + weight, 0);
  const [areas, boxes] = [parts.map(({ weight }) => weight * scale), []];
  for (let start = 0, end; start < areas.length; start = end) {
    const side = Math.min(width, height);
    const worst = (sum, last) =>
      Math.max((side ** 2 * areas[start]) / sum ** 2, sum ** 2 / (side ** 2 * areas[last]));
    let sum = areas[start];
    for (end = start + 1; end < areas.length; sum += areas[end++]) {
      if (worst(sum + areas[end], end) > worst(sum, end - 1)) break;
    }
    const [depth, isColumn] = [sum / side, width >= height];
    for (let at = start, along = 0; at < end; along += areas[at++] / depth) {
      const length = areas[at] / depth;
      boxes.push(isColumn ? [x, y + along, depth, length] : [x + along, y, length, depth]);
    }
    if (isColumn) [x, width] = [x + depth, width - depth];
    else [y, height] = [y + depth, height - depth];
  }
  return boxes;
}

function inset([x, y, width, height], by, top = 0) {
  const gap = Math.min(by, width / 6, height / 6);
  return [x + gap, y + gap + top, width - 2 * gap, height - 2 * gap - top];
}

/** Only the `parts` are links. All leaves below them are drawn, as one path for each class. */
export function treemap(parts, [width, height], { classOf, hrefOf, hintOf }) {
  const paths = new Map();

  function fill(branch, box) {
    if (branch.parts && Math.min(box[2], box[3]) > SMALLEST_SIDE) {
      const inner = branch.parts.toSorted((a, b) => b.weight - a.weight);
      tiles(inner, box).forEach((own, at) =>
        fill(inner[at], inset(own, inner[at].parts ? 1 : 0.5)),
      );
      return;
    }
    const [x, y, across, down] = box.map((value) => Math.round(value * 10) / 10);
    const kind = classOf(firstLeaf(branch));
    paths.set(kind, `${paths.get(kind) ?? ""}M${x} ${y}h${across}v${down}h${-across}z`);
  }

  const links = tiles(parts, [0, 0, width, height]).map((whole, at) => {
    const [part, [x, y, across, down]] = [parts[at], inset(whole, 1.5)];
    const hasRoom = across > 54 && down > (part.parts ? 2.2 : 1) * HEADING;
    fill(part, inset([x, y, across, down], 0, hasRoom && part.parts ? HEADING : 0));
    const text = hasRoom && shortened(part.name.slice(0, across / 4), across - 8);
    return svg(
      "a",
      { href: hrefOf(part), "aria-label": hintOf(part) },
      svg("title", null, hintOf(part)),
      svg("rect", { x, y, width: across, height: down }),
      text && svg("text", { class: part.parts ? "" : "label", x: x + 4, y: y + 14 }, text),
    );
  });
  return svg(
    "svg",
    { class: "treemap", width, height, role: "group", "aria-label": "Map of the clusters" },
    Array.from(paths, ([kind, d]) => svg("path", { class: kind, d })),
    links,
  );
}
