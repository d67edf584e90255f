// What follows from the changes of several runs: their sum, and one node's path.

import { data, once } from "./data.js";
import { byText } from "./evidence.js";
import { partAt, placeOf } from "./places.js";

/** The runs whose clusters were shown, newest first. */
export const publishedRuns = once(() =>
  data.history.runs
    .filter((run) => run.generation != null)
    .sort((a, b) => b.generation - a.generation),
);

/** Those of the loose groups and then those of the clusters, each with the newest first. */
export const everyChange = once(() =>
  data.history ? [...data.history.looseChanges, ...data.history.changes] : [],
);

const sums = once(
  () => new Map(data.history.sums.map((sum) => [[sum.id, sum.since, sum.run].join(" "), sum])),
);

/** For each cluster that differs after all these runs, Python's sum of its changes in them. */
export function netChanges(runs) {
  const [ids, spans] = [new Set(runs.map(({ run_id }) => run_id)), new Map()];
  for (const change of data.history.changes.filter(({ run }) => ids.has(run))) {
    spans.set(change.id, { last: spans.get(change.id)?.last ?? change, since: change.run });
  }
  const moves = ({ joined, left }) => joined.length + left.length;
  return Array.from(spans.values(), ({ last, since }) => ({
    ...last,
    ...sums().get([last.id, since, last.run].join(" ")),
  }))
    .filter(moves)
    .sort((a, b) => moves(b) - moves(a) || byText(a.id, b.id));
}

/**
 * Each stay of a node in a cluster or loose group, oldest first. `from` and `until` are places
 * among the published runs, oldest first; `from` is -1 before those, and `until` is past them now.
 */
export function staysOf(key, node) {
  const runs = publishedRuns().map(({ run_id }) => run_id);
  const [stays, open, now] = [[], new Map(), runs.length];
  const begin = ({ id, name, level }, from) => {
    open.set(id, { id, name, level, from, until: now });
    stays.push(open.get(id));
  };
  for (const change of everyChange().toReversed()) {
    const at = now - 1 - runs.indexOf(change.run);
    if (change.joined.includes(key)) begin(change, at);
    if (!change.left.includes(key)) continue;
    if (!open.has(change.id)) begin(change, -1);
    open.get(change.id).until = at;
    open.delete(change.id);
  }
  const place = node === undefined ? null : placeOf(node);
  const current = node === undefined ? [] : Array.from(data.clustersOf.of(node), partAt);
  if (place && partAt(place.part).level === 0) current.push(partAt(place.part));
  for (const part of current) {
    if (open.has(part.id)) open.get(part.id).name = part.name;
    else begin(part, -1);
  }
  return stays.sort((a, b) => a.from - b.from || a.until - b.until || byText(a.id, b.id));
}
