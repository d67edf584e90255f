// The levels as one tree, for the map. A branch with too many small parts gets bundles of those.

import { data, once, upTo } from "./data.js";
import { partAt } from "./places.js";
import { counted } from "../page/words.js";

const SMALLEST_SHARE = 1 / 150;
const LARGEST_SHARE = 0.8;
const BUNDLES = 40;
const FEWEST_BUNDLED = 24;

const weightOf = (branches) => branches.reduce((sum, { weight }) => sum + weight, 0);
const branchOf = (own, parts) => ({ ...own, parts, weight: weightOf(parts) });

/** A branch has a `step` in the address, a name, a weight, and `parts` unless it is a leaf. */
export const wholeTree = once(() => {
  const { parents } = data.around;
  const [below, tops] = [upTo(parents.length).map(() => []), new Map()];
  // Parts come before their groups.
  parents.forEach((parent, part) => {
    const own = { ...partAt(part), step: partAt(part).id };
    const parts = below[part];
    const branch =
      parts.length > 1 ? branchOf(own, parts) : (parts[0] ?? { ...own, weight: own.size });
    const partition = data.partitions?.ofCluster[part];
    if (!parent && !tops.has(partition)) tops.set(partition, []);
    (parent ? below[parent - 1] : tops.get(partition)).push(branch);
  });
  const partitions = Array.from(tops, ([name, parts], at) =>
    branchOf({ name, step: `p${at}` }, parts),
  );
  return branchOf({ name: "All" }, data.partitions ? partitions : (partitions[0]?.parts ?? []));
});

export const firstLeaf = (branch) => (branch.parts ? firstLeaf(branch.parts[0]) : branch);

const heaviestFirst = (a, b) => b.weight - a.weight;

/** One bundle for each heading, but for the rarest headings, which share one. */
function bundlesByHeading(small, headingOf, least) {
  const headed = new Map();
  for (const part of small) {
    const heading = headingOf(firstLeaf(part));
    if (!headed.has(heading)) headed.set(heading, []);
    headed.get(heading).push(part);
  }
  const all = Array.from(headed, ([name, parts]) => branchOf({ name }, parts)).sort(heaviestFirst);
  const own = all.filter(({ weight }, at) => at < BUNDLES && weight >= least);
  const others = all.slice(own.length).flatMap(({ parts }) => parts);
  return others.length ? [...own, branchOf({ name: "Others" }, others)] : own;
}

/** Runs of about the same size, each named after its largest part. */
function bundlesBySize(small, count) {
  return upTo(count).map((at) => {
    const [start, end] = [at, at + 1].map((place) => Math.floor((place * small.length) / count));
    const parts = small.slice(start, end);
    return branchOf({ name: `${contentsOf({ parts })}, such as ${parts[0].name}` }, parts);
  });
}

function contentsOf({ parts }) {
  const clusters = parts.filter(({ level }) => level === null).length;
  const groups = parts.length - clusters;
  const counts = [clusters && counted(clusters, "cluster"), groups && counted(groups, "group")];
  return counts.filter(Boolean).join(", ");
}

/** Largest first. `headingOf` says of a leaf what its colour means, and so which bundle takes it. */
export function shownParts(branch, headingOf) {
  // One tile that fills the map would only cost a click.
  const opened = (part) =>
    part.id && part.parts && part.weight > LARGEST_SHARE * branch.weight ? part.parts : part;
  const parts = branch.parts.flatMap(opened).sort(heaviestFirst);
  const least = SMALLEST_SHARE * branch.weight;
  const first = parts.findIndex(({ weight }) => weight < least);
  if (first < 0 || parts.length - first < FEWEST_BUNDLED) return parts;
  const small = parts.splice(first);
  const count = Math.min((BUNDLES * weightOf(small)) / branch.weight, small.length / FEWEST_BUNDLED);
  const headed = bundlesByHeading(small, headingOf, least);
  const bundles =
    headed.length > 1
      ? headed.map((each) => ({ ...each, name: `${each.name}: ${contentsOf(each)}` }))
      : bundlesBySize(small, Math.ceil(count));
  if (bundles.length === 1 && !parts.length) return small;
  const tile = (bundle, at) =>
    bundle.parts.length > 1 ? { ...bundle, step: `b${at}`, isBundle: true } : bundle.parts[0];
  return [...parts, ...bundles.map(tile)].sort(heaviestFirst);
}
