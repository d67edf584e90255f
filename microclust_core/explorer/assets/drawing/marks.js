// What the drawings share: colours, lines, and labels that fit.

import { data, nameOf } from "../data/data.js";
import { svg } from "../page/dom.js";

const HUES = 10;
const ruler = document.createElement("canvas").getContext("2d");

export const hue = (place) => `hue${place % HUES}`;

export function segments(edges, points) {
  const spot = (at) => points[at].map((value) => value.toFixed(1)).join(" ");
  return edges.map(([a, b]) => `M${spot(a)}L${spot(b)}`).join("");
}

/** The convex hull of some points, by Andrew's monotone chain. */
export function outline(points) {
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const turnsLeft = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
  const half = (inOrder) => {
    const chain = [];
    for (const point of inOrder) {
      while (chain.length > 1 && !turnsLeft(chain.at(-2), chain.at(-1), point)) chain.pop();
      chain.push(point);
    }
    return chain;
  };
  return `M${[...half(sorted), ...half(sorted.reverse())].join("L")}Z`;
}

export function tooltip(node) {
  const key = data.keys[node];
  return nameOf(node) === key ? key : `${nameOf(node)} (${key})`;
}

export function labelWidth(text) {
  ruler.font = `12px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width;
}

/** Cut between whole characters, so that no emoji or accent is torn apart. */
export function shortened(text, width) {
  if (labelWidth(text) <= width) return text;
  const opening = text.slice(0, 200);
  const pieces = Intl.Segmenter
    ? Array.from(new Intl.Segmenter().segment(opening), (s) => s.segment)
    : [...opening];
  while (pieces.length > 1 && labelWidth(`${pieces.join("")}…`) > width) pieces.pop();
  return `${pieces.join("").trimEnd()}…`;
}

export function label(x, y, anchor, text) {
  return svg("text", { class: "label", x, y: y + 4, "text-anchor": anchor }, text);
}

/** Listeners that call `show` while the pointer or the focus is on a mark, and `hide` after. */
export function whileOn(show, hide) {
  return { onpointerenter: show, onfocus: show, onpointerleave: hide, onblur: hide };
}
