// The runs and changes of a published job, for the views that show them.

import { clusterWithId, data, nodeWithKey, once } from "../../data/data.js";
import { html } from "../../page/dom.js";
import { keyText, link, listed, nodeLink, tag, typed } from "../../page/parts.js";
import { address } from "../../page/routes.js";
import { table } from "../../page/table.js";
import { moment, number } from "../../page/words.js";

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

const lastNames = once(
  () =>
    new Map(
      changesWhere(() => true)
        .reverse()
        .map(({ id, name }) => [id, name]),
    ),
);

function linkToId(id) {
  return link(
    address("cluster", id),
    typed(data.clusters.names[clusterWithId(id)] ?? lastNames().get(id) ?? id),
  );
}

function movedMembers(verb, keys) {
  const member = (key) =>
    nodeWithKey(key) === undefined ? keyText(key) : nodeLink(nodeWithKey(key));
  return (
    keys.length > 0 &&
    html(
      "div",
      null,
      html("span", { class: `verb ${verb.toLowerCase()}` }, `${verb} `),
      listed(keys, member, 4),
    )
  );
}

function runLink(id) {
  const run = data.history.runs.find(({ run_id }) => run_id === id);
  return run ? link(address("changes", id), moment(run.as_of)) : id;
}

/** With `only`, no member but the one with that key is named. */
export function changeTable(changes, { byRun = false, only = null } = {}) {
  const some = (keys) => keys.filter((key) => only == null || key === only);
  const relation = { split: "From ", merged: "Into " };
  const details = ({ kind, joined, left, related }) => [
    movedMembers("Joined", some(joined)),
    movedMembers("Left", some(left)),
    related.length > 0 &&
      html(
        "div",
        null,
        html("span", { class: "verb" }, relation[kind] ?? "See also "),
        listed(related, linkToId, 2),
      ),
  ];
  const fields = [
    byRun && { name: "Run", cell: ({ run }) => runLink(run) },
    { name: "Change", cell: ({ kind }) => tag(kind, CHANGE_KINDS[kind]) },
    {
      name: "Cluster",
      minor: byRun && only == null,
      cell: ({ id, name }) => link(address("cluster", id), typed(name)),
    },
    { name: "Size", numeric: true, minor: true, cell: ({ size }) => (size ? number(size) : "") },
    { name: "Members", cell: details },
  ];
  return html("div", { class: "stacking" }, table(fields.filter(Boolean), changes, { first: 30 }));
}
