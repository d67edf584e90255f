// The pieces that the views are made of.

import { data, nameOf, nodeWithKey } from "../data/data.js";
import { html } from "./dom.js";
import { address, clusterAddress, nodeAddress } from "./routes.js";
import { percent } from "./words.js";

/** A name keeps its spaces, and its writing direction to itself. */
export const typed = (text) => html("bdi", null, text);
export const link = (href, ...content) => html("a", { href }, content);
export const nodeLink = (node) => link(nodeAddress(node), typed(nameOf(node)));
/** The node with this key may have left the source. */
export const keyLink = (key) =>
  nodeWithKey(key) === undefined
    ? link(address("node", key), typed(key))
    : nodeLink(nodeWithKey(key));
export const clusterLink = (cluster) =>
  link(clusterAddress(cluster), typed(data.clusters.names[cluster]));
export const keyText = (key) => html("bdi", { class: "key" }, key);
export const note = (...content) => html("p", { class: "quiet" }, content);
export const tag = (kind, text = kind) => html("span", { class: `tag ${kind}` }, text);
export const columns = (...cards) => html("div", { class: "columns" }, cards);

/** A node's name, and its key where that says more. */
export function nodeCell(node) {
  return [nodeLink(node), nameOf(node) !== data.keys[node] && [" ", keyText(data.keys[node])]];
}

export function heading(kicker, title, ...lead) {
  return html(
    "div",
    { class: "heading" },
    html("p", { class: "kicker" }, kicker),
    html("h1", { tabindex: -1 }, typed(title)),
    lead.some(Boolean) && html("p", { class: "lead" }, lead),
  );
}

export function card(title, ...content) {
  return html(
    "section",
    { class: "card", "aria-label": title },
    title && html("h2", null, title),
    content,
  );
}

/** A row of controls above a table: some at its start, and one at its end. */
export function controls(filters, last) {
  return html("div", { class: "controls" }, html("div", null, filters), last);
}

/** Each figure is [name, value, remark]. */
export function figures(...all) {
  const figure = ([name, value, remark]) =>
    html(
      "div",
      null,
      html("dt", null, name),
      html("dd", null, value),
      remark && html("dd", { class: "quiet" }, remark),
    );
  return html("dl", { class: "figures" }, all.filter(Boolean).map(figure));
}

/** Without a `text` it shows the share, which a saved table has unrounded. */
export function meter(share, text = null) {
  const bar = html(
    "span",
    { class: "bar", "aria-hidden": "true" },
    html("span", { style: `width:${share * 100}%` }),
  );
  return html("span", { class: "meter" }, text ?? html("data", { value: share }, percent(share)), bar);
}

/** Each entry is [the class of its sample, its text]. */
export function legend(...entries) {
  const entry = ([kind, text]) => html("li", null, html("span", { class: `sample ${kind}` }), text);
  return html("ul", { class: "legend" }, entries.filter(Boolean).map(entry));
}

let showsAll = false;

/** What `make` gives if no list is cut short. */
export function inFull(make) {
  showsAll = true;
  try {
    return make();
  } finally {
    showsAll = false;
  }
}

/** Items in a row, the later ones behind a button. Commas would not do: names hold them. */
export function listed(items, show, most = 6) {
  if (!items.length) return null;
  const some = (count) =>
    items.slice(0, count).flatMap((item, at) => [at ? " · " : "", show(item)]);
  if (showsAll) return html("span", null, some(items.length));
  const showAll = () => {
    const all = html("span", { tabindex: -1 }, some(items.length));
    list.replaceWith(all);
    all.focus();
  };
  const more = html("button", { class: "plain", onclick: showAll }, `${items.length - most} more`);
  const list = html("span", null, some(most), items.length > most && [" and ", more]);
  return list;
}
