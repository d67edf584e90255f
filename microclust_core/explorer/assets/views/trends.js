// The job's figures from run to run, and the status of every run that is kept.

import { changeSummary } from "./cards/history.js";
import { publishedRuns } from "../data/time.js";
import { barChart, lineChart } from "../drawing/charts.js";
import { cypherPanel, statement } from "./cards/cypher.js";
import { data } from "../data/data.js";
import { card, columns, heading, legend, link, note, tag, typed } from "../page/parts.js";
import { address } from "../page/routes.js";
import { table } from "../page/table.js";
import { counted, day, moment, number } from "../page/words.js";

const secondsOf = (run) =>
  Number(
    (run.extract_seconds + run.cluster_seconds + run.plan_seconds + run.publish_seconds).toFixed(1),
  );

function trendCards(runs) {
  const oneDay = day(runs[0].as_of) === day(runs.at(-1).as_of);
  const point = (run, value, text = number(value)) => ({
    label: oneDay ? run.as_of.slice(11, 16) : day(run.as_of),
    value,
    title: `${moment(run.as_of)}: ${text}`,
    href: address("changes", run.run_id),
  });
  const trend = (name, valueOf, options) =>
    card(
      name,
      lineChart(
        name,
        "run (UTC)",
        runs.map((run) => point(run, valueOf(run))),
        options,
      ),
    );
  // In a first run everything is new, which would dwarf every other bar.
  const turnover = runs
    .filter((run) => run.generation > 1)
    .map((run) => {
      const parts = {
        born: run.born + run.split,
        changed: run.changed,
        dissolved: run.merged + run.dissolved,
      };
      return {
        ...point(run, parts.born + parts.changed + parts.dissolved, changeSummary(run)),
        parts,
      };
    });
  return [
    columns(
      trend("Clusters", (run) => run.clusters),
      card(
        "Clusters that changed",
        barChart("Clusters that changed", "run (UTC)", turnover),
        legend(
          ["born", "New or split off"],
          ["changed", "Members changed"],
          ["dissolved", "Merged or dissolved"],
        ),
      ),
    ),
    columns(
      trend("Memberships", (run) => run.memberships),
      trend("Source edges", (run) => run.source_edges),
    ),
    columns(
      trend("Polished edges", (run) => run.polished_edges),
      trend("Seconds taken", secondsOf, { leastStep: 0.1 }),
    ),
  ];
}

function runsCard(runs) {
  const shown = (run) => run.generation != null;
  const ifShown = (field) => (run) => (shown(run) ? number(run[field]) : "");
  const outcome = (run) => [
    shown(run) && changeSummary(run),
    run.reason && note(typed(run.reason)),
    run.overridden && note("Forced past: ", typed(run.overridden)),
    run.notices?.split("\n").map((text) => note(typed(text))),
  ];
  const dated = (run) =>
    shown(run)
      ? link(address("changes", run.run_id), moment(run.as_of))
      : moment(run.as_of);
  const fields = [
    { name: "Run", cell: dated },
    { name: "Status", cell: (run) => tag(run.status, run.status.replace("_", " ")) },
    { name: "Threshold", numeric: true, cell: (run) => run.threshold },
    { name: "Source edges", numeric: true, cell: ifShown("source_edges") },
    { name: "Clusters", numeric: true, cell: ifShown("clusters") },
    { name: "Outcome", cell: outcome },
  ];
  return card(
    "Runs",
    table(fields, runs, {
      first: 30,
      mark: (run) => (run.run_id === data.history.current ? "marked" : null),
    }),
  );
}

export function trendsView() {
  const runs = [...publishedRuns()].reverse();
  return [
    heading(
      "Trends",
      counted(runs.length, "published run"),
      runs.length > 1 ? "Click a run to see what it changed." : "Trends appear after the second.",
    ),
    runs.length > 1 && trendCards(runs),
    runsCard(data.history.runs),
    cypherPanel({ Runs: statement("runs") }),
  ];
}
