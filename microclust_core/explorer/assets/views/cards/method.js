// How the clusters were found: the settings, why they were chosen, and the edges by round.

import { barChart } from "../../drawing/charts.js";
import { data } from "../../data/data.js";
import { html } from "../../page/dom.js";
import { card, meter, note, tag } from "../../page/parts.js";
import { table } from "../../page/table.js";
import { counted, nouns, number, percent } from "../../page/words.js";

const isChosen = ({ threshold, min_common }) =>
  threshold === data.method.threshold && min_common === data.method.min_common;

function reasonForChoice(candidates, best) {
  if (!candidates) return "The run did not record how they were chosen.";
  if (!candidates.length) return "The threshold was given, so no other was tried.";
  const scoring =
    "The score is how much shorter the clusters make a description of the source edges, in nats.";
  const score = candidates.find(isChosen)?.score;
  if (score == null)
    return "No setting that was tried stayed within the limits of a trial, so the usual one was run in full.";
  if (candidates.length === 1) return `Chosen automatically. ${scoring}`;
  if (score >= best)
    return `Chosen automatically: it scored highest of the ${candidates.length} settings tried. ${scoring}`;
  return (
    `Chosen automatically, of ${candidates.length} settings tried. The highest score is not clearly better, and then ` +
    `the setting nearest to the ${data.history ? "previous or usual" : "usual"} one is kept, so that clusters stay stable. ${scoring}`
  );
}

function candidateTable(candidates, best) {
  const ifRun = (cell) => (row) => (row.score == null ? "" : cell(row));
  const score = (row) =>
    row.score == null
      ? "over the limits"
      : meter(best > 0 ? Math.max(row.score, 0) / best : 0, number(Math.round(row.score)));
  return table(
    [
      {
        name: "Threshold",
        cell: (row) => [String(row.threshold), isChosen(row) && [" ", tag("chosen")]],
      },
      { name: "In common", numeric: true, cell: (row) => row.min_common },
      { name: "Trial's clusters", numeric: true, cell: ifRun((row) => number(row.clusters)) },
      {
        name: "Coverage",
        hint: "Of those that have an edge",
        numeric: true,
        cell: ifRun((row) => html("data", { value: row.coverage }, percent(row.coverage))),
      },
      { name: "Largest", numeric: true, cell: ifRun((row) => number(row.largest)) },
      { name: "Score", numeric: true, cell: score },
    ],
    candidates,
    { first: candidates.length, mark: (row) => (isChosen(row) ? "marked" : null) },
  );
}

function trialNote(candidates) {
  const [tried, count] = [candidates.find(isChosen), data.clusters.ids.length];
  const causes = [
    "the method's last steps split and join clusters after it",
    data.decisions.length > 0 && "decisions edit them",
    data.history && "a run may reuse the trials of an earlier one",
  ];
  return (
    tried?.score != null &&
    tried.clusters !== count &&
    note(
      `The chosen setting gave ${counted(tried.clusters, "cluster")} in its trial, and the result has ${number(count)}. `,
      `A trial is not the result: ${new Intl.ListFormat("en").format(causes.filter(Boolean))}.`,
    )
  );
}

export function settingsCard() {
  const { measure, threshold, min_common, min_size, max_degree, consolidate, candidates } =
    data.method;
  const best = Math.max(...(candidates ?? []).map((candidate) => candidate.score ?? -Infinity));
  const strong = (text) => html("b", null, text);
  return card(
    "Settings, and why",
    html(
      "p",
      null,
      [
        `Two ${nouns()} are joined if their neighbourhoods have a `,
        strong(`${measure} similarity of ${threshold}`),
      ],
      [" or more, with at least ", strong(`${min_common} in common`), ". "],
      ["A cluster has ", strong(`${min_size} or more members`)],
      consolidate
        ? ", and near-equal cliques are merged into one."
        : ", and is a maximal clique of the polished graph.",
      max_degree != null &&
        ` Hubs with more than ${counted(max_degree, "neighbour")} are left out.`,
    ),
    note(reasonForChoice(candidates, best)),
    candidates?.length > 0 && [candidateTable(candidates, best), trialNote(candidates)],
  );
}

export function signalsCard() {
  return card(
    "Signals",
    note(
      "Each is one way in which the nodes are related. A supporting or crowded one only strengthens the ties of others.",
    ),
    table(
      [
        { name: "Signal", cell: (row) => row.signal },
        { name: "Used as", cell: (row) => row.role },
        { name: "Importance", numeric: true, cell: (row) => row.importance },
        { name: "Nodes", numeric: true, cell: (row) => number(row.nodes) },
        { name: "Ties proposed", numeric: true, cell: (row) => number(row.edges) },
        {
          name: "Adds",
          hint: "Edges that no other signal proposed",
          numeric: true,
          cell: (row) => number(row.adds),
        },
        { name: "Share of the weight", numeric: true, cell: (row) => meter(row.share) },
      ],
      data.signals,
      { first: data.signals.length },
    ),
  );
}

export function roundsCard() {
  const { edges_by_round: counts, polishing } = data.method;
  const rounds = counted(counts.length - 1, "round");
  const endings = {
    converged: `Polishing converged in ${rounds}: the last one changed nothing.`,
    cycle: `Polishing began to repeat itself after ${rounds}.`,
    round_limit: `Polishing stopped at its limit of ${rounds}.`,
  };
  const points = counts.map((value, round) => ({
    label: round,
    value,
    parts: { [round ? "plain" : "before"]: value },
    title: `${round ? `Round ${round}` : "Source"}: ${counted(value, "edge")}`,
  }));
  return card(
    "Edges by round",
    note(endings[polishing]),
    barChart("Edges by round", "round (0 is the source)", points),
  );
}
