// The runs and changes of a published job, for the views that show them.

import { clusterWithId, data, once } from "../../data/data.js";
import { groupWithId, partAt } from "../../data/places.js";
import { everyChange } from "../../data/time.js";
import { html } from "../../page/dom.js";
import { card, heading, keyLink, keyText, link, listed, tag } from "../../page/parts.js";
import { address } from "../../page/routes.js";
import { table } from "../../page/table.js";
import { moment, number } from "../../page/words.js";
import { cypherPanel, statement, textLiteral } from "./cypher.js";
import { kindField, partLink } from "./places.js";

/** What each kind of change is called. A run counts each in the field of that name. */
export const CHANGE_KINDS = {
  born: "new",
  split: "split off",
  changed: "changed",
  merged: "merged",
  dissolved: "dissolved",
};

export const changesWhere = (test) => (data.history?.changes ?? []).filter(test);

export function changeSummary(run) {
  const parts = Object.entries(CHANGE_KINDS).filter(([kind]) => run[kind]);
  return (
    parts.map(([kind, text]) => `${number(run[kind])} ${text}`).join(", ") || "no cluster changed"
  );
}

const lastChanges = once(() => new Map(everyChange().toReversed().map((each) => [each.id, each])));

/** To a cluster or a loose group, unless it ended before the oldest change that is held. */
function linkToId(id) {
  const part = clusterWithId(id) ?? groupWithId(id, 0);
  const known = part === undefined ? lastChanges().get(id) : partAt(part);
  return known ? partLink(known) : keyText(id);
}

function runLink(id) {
  const run = data.history.runs.find(({ run_id }) => run_id === id);
  return run ? link(address("changes", id), moment(run.as_of)) : id;
}

/** With `only`, no member but the one with that key is named. */
export function changeTable(changes, { byRun = false, only = null } = {}) {
  const some = (keys) => keys.filter((key) => only == null || key === only);
  const movesOf = ({ kind, joined, left, related }) =>
    [
      { verb: "Joined", subjects: some(joined), show: keyLink },
      { verb: "Left", subjects: some(left), show: keyLink },
      { verb: { split: "From", merged: "Into" }[kind] ?? "See also", subjects: related, show: linkToId },
    ].filter(({ subjects }) => subjects.length);
  const line = ({ verb, subjects, show }) =>
    html(
      "div",
      null,
      html("span", { class: `verb ${verb.toLowerCase()}` }, `${verb} `),
      listed(subjects, show, 4),
    );
  const fields = [
    byRun && { name: "Run", cell: ({ run }) => runLink(run) },
    { name: "Change", cell: ({ kind }) => tag(kind, CHANGE_KINDS[kind]) },
    { name: changes[0].level === 0 ? "Group" : "Cluster", cell: partLink },
    { name: "Size", numeric: true, cell: ({ size }) => size > 0 && number(size) },
  ].filter(Boolean);
  // A spreadsheet can filter the moves only if each has a row.
  const rowsOf = (change) => {
    const rows = movesOf(change).flatMap(({ verb, subjects, show }) =>
      subjects.map((subject) => ({ ...change, verb, subject, show })),
    );
    return rows.length ? rows : [change];
  };
  const saved = () => [
    [
      ...fields,
      { name: "Move", cell: ({ verb }) => verb },
      { name: "Member", cell: ({ subject, show }) => show === keyLink && show(subject) },
      { name: "Related", cell: ({ subject, show }) => show === linkToId && show(subject) },
    ],
    changes.flatMap(rowsOf),
  ];
  const members = { name: "Members", cell: (change) => movesOf(change).map(line) };
  return table([...fields, members], changes, { first: 30, saved });
}

/** Of the cluster or the loose group with this id. */
export function historyCard(id) {
  const changes = everyChange().filter((change) => change.id === id);
  return changes.length > 0 && card("History", changeTable(changes, { byRun: true }));
}

/** All that is left of a cluster or a loose group that has ended, or undefined if nothing is. */
export function endedView(id) {
  const last = lastChanges().get(id);
  const kind = last && kindField.cell(last);
  return (
    last && [
      heading([`${kind} `, keyText(id)], last.name, `This ${kind.toLowerCase()} has ended.`),
      historyCard(id),
      cypherPanel({ History: statement("history", { id: textLiteral(id) }) }),
    ]
  );
}
