// The first view: what was found, and how.

import { beforeAndAfter, coverage, pictured } from "../drawing/before_after.js";
import { changeSummary } from "./cards/history.js";
import { mapCard } from "./map.js";
import { publishedRuns } from "../data/time.js";
import { barChart } from "../drawing/charts.js";
import { clusterFields } from "./clusters.js";
import { cypherPanel, keysLiteral, statement } from "./cards/cypher.js";
import { data, upTo } from "../data/data.js";
import { decisionsCard } from "./cards/decisions.js";
import { deferred, html } from "../page/dom.js";
import { byId } from "../data/evidence.js";
import { placedCount } from "../data/places.js";
import { roundsCard, settingsCard, signalsCard } from "./cards/method.js";
import { partitionsCard } from "./cards/partitions.js";
import { card, columns, figures, heading, link, note } from "../page/parts.js";
import { address } from "../page/routes.js";
import { table } from "../page/table.js";
import { counted, countedNodes, moment, noun, nouns, number, percent } from "../page/words.js";

const LARGEST_SHOWN = 6;
const SLOW_TO_DRAW = 1000;

/** A bar for each size, but for a long tail, whose bars each span twice the one before. */
function sizeRanges(smallest, largest) {
  const ranges = [];
  for (let from = smallest; from <= largest; from = ranges.at(-1).to + 1) {
    const single = largest - smallest < 22 || from < smallest + 9;
    const span = single ? 1 : 2 ** (ranges.length - 8);
    ranges.push({ from, to: Math.min(from + span - 1, largest) });
  }
  return ranges;
}

function sizesCard(sizes) {
  const ranges = sizeRanges(sizes.at(-1), sizes[0]);
  const points = ranges.map(({ from, to }) => {
    const value = sizes.reduce((sum, size) => sum + (from <= size && size <= to), 0);
    return {
      label: from === to ? from : `${from}+`,
      value,
      title: `${counted(value, "cluster")} of ${from === to ? from : `${from} to ${to}`} members`,
      href: value ? address("clusters", null, { min: from, max: to }) : null,
    };
  });
  const widening = ranges.some(({ from, to }) => from < to)
    ? " The bars on the right span several sizes."
    : "";
  return card(
    "Cluster sizes",
    note(`Click a bar to list its clusters.${widening}`),
    barChart("Cluster sizes", "members", points),
  );
}

function largestCard(sizes) {
  const largest = upTo(sizes.length)
    .filter((cluster) => sizes[cluster] >= (sizes[LARGEST_SHOWN] ?? 0))
    .sort((a, b) => sizes[b] - sizes[a] || byId(a, b));
  const { name, size, density } = clusterFields();
  return card(
    "Largest clusters",
    html(
      "div",
      { class: "one-line" },
      table([name, size, density], largest.slice(0, LARGEST_SHOWN)),
    ),
    html(
      "p",
      { class: "rest" },
      link(address("clusters"), `All ${counted(sizes.length, "cluster")}`),
    ),
  );
}

function overviewFigures(sizes) {
  const { inOne, inSeveral, share } = coverage();
  const { source, kept, added } = data.edgeCounts;
  const untied = data.keys.length - data.linkedNodes;
  const span = sizes[0] === sizes.at(-1) ? sizes[0] : `${sizes.at(-1)} to ${number(sizes[0])}`;
  return figures(
    [
      "Clusters",
      number(sizes.length),
      sizes.length > 0 && `size ${span}, median ${sizes[sizes.length >> 1]}`,
    ],
    [
      "Coverage",
      percent(share),
      `${number(inOne)} of ${countedNodes(data.keys.length)}` +
        (placedCount() ? `; ${number(placedCount())} more have a place` : "") +
        (untied ? `; ${number(untied)} have no tie at all` : ""),
    ],
    ["In several clusters", number(inSeveral), inSeveral === 1 ? noun() : nouns()],
    ["Source edges", number(source), data.hasPolished && `${number(kept)} kept by polishing`],
    data.hasPolished
      ? ["Polished edges", number(kept + added), `${number(added)} of them inferred`]
      : ["Polished edges", "None", "this job does not write them"],
  );
}

export function overviewView(route) {
  const { sizes } = data.clusters;
  const run = data.history && publishedRuns().find(({ run_id }) => run_id === data.history.current);
  const whenSeen = (make) => (sizes.length < SLOW_TO_DRAW ? make() : deferred(make));
  const hasPast = run?.generation > 1;
  return [
    heading(
      "Overview",
      data.title,
      run && `${run.dated ? "As of" : "Run of"} ${moment(run.as_of)}. `,
      hasPast && ["Since the run before: ", link(address("changes"), changeSummary(run)), "."],
    ),
    data.around.parents.length > 0 && mapCard({ ...route, subject: "" }).content,
    overviewFigures(sizes),
    !sizes.length &&
      card(
        "No clusters",
        note(
          `No group of ${data.method.min_size} or more was found. A lower threshold or min_common finds looser ones.`,
        ),
      ),
    data.signals.length > 0 && signalsCard(),
    decisionsCard(data.decisions),
    whenSeen(beforeAndAfter),
    data.partitions
      ? [partitionsCard(), sizes.length > 0 && columns(sizesCard(sizes), largestCard(sizes))]
      : [
          columns(sizes.length > 0 && sizesCard(sizes), roundsCard()),
          columns(settingsCard(), sizes.length > 0 && largestCard(sizes)),
        ],
    whenSeen(() =>
      cypherPanel({
        Counts: statement("counts"),
        "Cluster sizes": statement("sizes"),
        "Settings and rounds": statement("settings"),
        "Before and after": statement("picture", { keys: keysLiteral(pictured().nodes) }),
      }),
    ),
  ];
}
