// A map of nested tiles, whose areas are the weights: the squarified treemap of Bruls et al.

import { svg } from "../page/dom.js";
import { firstLeaf } from "../data/tree.js";
import { labelWidth, shortened } from "./marks.js";

const HEADING = 19;
const SMALLEST_SIDE = 12;
const LINE = 15;
const MOST_LINES = 4;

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

function inset(box, by, top = 0) {
  const [x, y, width, height] = box;
  const gap = Math.min(by, width / 6, height / 6);
  return [x + gap, y + gap + top, width - 2 * gap, height - 2 * gap - top];
}

/** At most `count` lines, of which the last may be cut. */
function wrapped(text, width, count) {
  const [words, lines] = [text.slice(0, 300).split(" "), []];
  while (words.length && lines.length < count - 1 && labelWidth(words[0]) <= width) {
    let taken = 1;
    while (taken < words.length && labelWidth(words.slice(0, taken + 1).join(" ")) <= width) taken++;
    lines.push(words.splice(0, taken).join(" "));
  }
  return words.length ? [...lines, shortened(words.join(" "), width)] : lines;
}

/** Where a cut would leave only what another name starts with too, it starts where the two differ. */
function tellingLines(name, names, width, count) {
  for (let start = 0; ; ) {
    const lines = wrapped(`${start ? "…" : ""}${name.slice(start)}`, width, count);
    if (!lines.at(-1)?.endsWith("…")) return lines;
    const read = name.slice(0, start + lines.join(" ").length - (start ? 2 : 1));
    const twin = names.find((other) => other !== name && other.startsWith(read));
    if (twin === undefined) return lines;
    let same = read.length;
    while (same < name.length && name[same] === twin[same]) same++;
    const word = name.lastIndexOf(" ", same - 1) + 1;
    if (word <= start) return [];
    start = word;
  }
}

/** The lines of each part's label. One that would read like another's is left to the tooltip. */
function labelsOf(parts, boxes) {
  const names = parts.map(({ name }) => name);
  const labels = parts.map((part, at) => {
    const [, , across, down] = boxes[at];
    const room = part.parts ? Math.min(down / (2.2 * HEADING), 2) : (down - 4) / LINE;
    const count = Math.min(Math.floor(room), MOST_LINES);
    return across > 54 && count ? tellingLines(part.name, names, across - 8, count) : [];
  });
  const texts = labels.map((lines) => lines.join(" "));
  const isAmbiguous = (text, at) => texts.some((e, other) => e === text && names[other] !== names[at]);
  return labels.map((lines, at) => (isAmbiguous(texts[at], at) ? [] : lines));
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

  const boxes = tiles(parts, [0, 0, width, height]).map((whole) => inset(whole, 1.5));
  const links = labelsOf(parts, boxes).map((lines, at) => {
    const [part, [x, y, across, down]] = [parts[at], boxes[at]];
    const top = lines.length && HEADING + LINE * (lines.length - 1);
    fill(part, inset(boxes[at], 0, part.parts ? top : 0));
    const line = (text, row) => svg("tspan", { x: x + 4, y: y + 14 + LINE * row }, text);
    return svg(
      "a",
      { href: hrefOf(part), "aria-label": hintOf(part) },
      svg("title", null, hintOf(part)),
      top > 0 && svg("rect", { class: "plate", x, y, width: across, height: top }),
      svg("rect", { x, y, width: across, height: down }),
      top > 0 && svg("text", null, lines.map(line)),
    );
  });
  return svg(
    "svg",
    { class: "treemap", width, height, role: "group", "aria-label": "Map of the clusters" },
    Array.from(paths, ([kind, d]) => svg("path", { class: kind, d })),
    links,
  );
}
