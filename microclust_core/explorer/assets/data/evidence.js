// What the graph says of a cluster or a node. Each list is in the order of its Cypher.

import { data } from "./data.js";

export const byText = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
export const byId = (a, b) => byText(data.clusters.ids[a], data.clusters.ids[b]);

export function membersOf(cluster) {
  const members = Array.from(data.members.of(cluster), (node, at) => ({
    node,
    ...evidenceAt(cluster, at),
  }));
  const side = ({ node }) => data.isItem?.[node] ?? 0;
  return members.sort(
    (a, b) => side(a) - side(b) || b.weight - a.weight || b.ties - a.ties || a.node - b.node,
  );
}

function evidenceAt(cluster, at) {
  const place = data.members.starts[cluster] + at;
  const confidence = data.answers.memberPercent[place];
  return { ties: data.ties.items[place], weight: data.weights?.[place] ?? 0, confidence };
}

/** Whether a cluster's ties run between its members and its items or partners. */
export const hasSides = () => Boolean(data.isItem || data.shared);

/** The edges of `rows` among `nodes`, as pairs of places in `nodes`. */
export function edgesAmong(nodes, rows) {
  const places = new Map(Array.from(nodes, (node, at) => [node, at]));
  const edges = [];
  for (const [node, at] of places) {
    for (const other of rows.of(node)) {
      if (other > node && places.has(other)) edges.push([at, places.get(other)]);
    }
  }
  return edges;
}

/** An inferred edge that the source has gained since the run counts as observed. */
export function edgesByKind(nodes) {
  const observed = edgesAmong(nodes, data.source);
  const code = (edge) => edge[0] * nodes.length + edge[1];
  const seen = new Set(observed.map(code));
  const inferred = edgesAmong(nodes, data.added).filter((edge) => !seen.has(code(edge)));
  return { observed, inferred };
}

/** For each item that `rows` gives a member of the cluster, the members that have it. */
function reachedFrom(cluster, rows) {
  const reached = new Map();
  for (const member of data.members.of(cluster)) {
    for (const item of rows.of(member)) {
      if (reached.has(item)) reached.get(item).push(member);
      else reached.set(item, [member]);
    }
  }
  return reached;
}

/** Under a direction, only those that its edges lead to. */
export function ownPartners(node) {
  const start = data.source.starts[node];
  return Array.from(data.source.of(node)).filter((_, at) => data.outward?.[start + at] ?? true);
}

export function partnersOf(cluster) {
  const inside = new Set(data.members.of(cluster));
  return Array.from(reachedFrom(cluster, data.source), ([node, members]) => ({ node, members }))
    .filter(({ node, members }) => members.length > 1 && !inside.has(node))
    .sort((a, b) => b.members.length - a.members.length || a.node - b.node);
}

export function overlapsOf(cluster) {
  return Array.from(reachedFrom(cluster, data.clustersOf), ([other, members]) => ({
    other,
    members,
  }))
    .filter(({ other }) => other !== cluster)
    .sort((a, b) => b.members.length - a.members.length || byId(a.other, b.other));
}

export function membershipsOf(node) {
  const { sizes } = data.clusters;
  return Array.from(data.clustersOf.of(node), (cluster) => ({
    cluster,
    ...evidenceAt(cluster, data.members.of(cluster).indexOf(node)),
  })).sort(
    (a, b) => b.ties - a.ties || sizes[b.cluster] - sizes[a.cluster] || byId(a.cluster, b.cluster),
  );
}

export function linksOf(node) {
  const own = new Set(data.clustersOf.of(node));
  const partners = new Set(data.source.of(node));
  return Array.from(new Set([...partners, ...data.added.of(node)]), (other) => ({
    node: other,
    observed: partners.has(other),
    shared: data.clustersOf.of(other).filter((cluster) => own.has(cluster)).length,
  })).sort((a, b) => b.shared - a.shared || +b.observed - +a.observed || a.node - b.node);
}

export function sharedMemberCount(cluster) {
  return data.members.of(cluster).reduce((sum, node) => sum + (data.clustersOf.count(node) > 1), 0);
}
