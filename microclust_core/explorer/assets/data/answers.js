// A node's peers, likely links and exposure, as Python has worked them out.

import { data, once } from "./data.js";
import { Rows } from "./rows.js";

const rankingRows = (kind) =>
  once(() => {
    const column = (name) => data.answers[kind + name];
    const rows = (counts, items) => new Rows(column(counts), column(items));
    return {
      others: rows("Counts", "Others"),
      via: rows("ViaCounts", "Via"),
      signals: rows("SignalCounts", "Signals"),
      column,
    };
  });
const RANKINGS = { peers: rankingRows("peers"), links: rankingRows("links") };

/** On the page of a very large graph, some nodes have none. */
export const isAnswered = (node) => data.answers.answered[node] > 0;

export function rankingOf(kind, node) {
  const { others, via, signals, column } = RANKINGS[kind]();
  return Array.from(others.of(node), (other, at) => {
    const row = others.starts[node] + at;
    return {
      node: other,
      score: column("Parts")[row] / 1e6,
      via: Array.from(via.of(row)),
      signals: signals.items.length ? Array.from(signals.of(row), (n) => data.reasons[n]) : [],
      shared: column("Shared")?.[row] ?? 0,
      decided: column("Decided")?.[row] > 0,
      linked: column("Linked")?.[row] > 0,
    };
  });
}

const exposureRows = once(
  () => new Rows(data.answers.exposureCounts, data.answers.exposureClusters),
);

export function exposureOf(node) {
  const { exposurePartners, partnerCounts } = data.answers;
  return Array.from(exposureRows().of(node), (cluster, at) => {
    const count = exposurePartners[exposureRows().starts[node] + at];
    return { cluster, count, share: count / partnerCounts[node] };
  });
}
