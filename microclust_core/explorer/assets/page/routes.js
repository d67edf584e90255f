// The addresses of the views. They are public: links that people keep must go on working.

import { data } from "../data/data.js";

export function address(view = "", subject = null, options = {}) {
  const given = Object.entries(options).filter(([, value]) => value != null);
  const path =
    subject == null ? view : `${view}/${encodeURIComponent(subject.toWellFormed?.() ?? subject)}`;
  return `#/${path}${given.length ? `?${new URLSearchParams(given)}` : ""}`;
}

export const nodeAddress = (node) => address("node", data.keys[node]);
export const clusterAddress = (cluster) => address("cluster", data.clusters.ids[cluster]);

export const pairAddress = (one, other) =>
  address("compare", data.keys[one], { with: data.keys[other] });
export const traitAddress = ({ property, value }) => address("trait", property, { value });

export function currentRoute() {
  const [, view, subject, query] = location.hash.match(/^#?\/?([^/?]*)\/?([^?]*)\??(.*)$/s);
  return { view, subject: decoded(subject), options: new URLSearchParams(query) };
}

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text; // typed by hand, with a bare %
  }
}
