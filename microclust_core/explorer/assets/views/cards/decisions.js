// What analysts have decided, and the commands with which to decide more.

import { copyable } from "./cypher.js";
import { data } from "../../data/data.js";
import { html } from "../../page/dom.js";
import { card, keyLink, keyText, listed, note, tag, typed } from "../../page/parts.js";
import { table } from "../../page/table.js";
import { capital, moment, nouns, percent } from "../../page/words.js";

export const decidedTag = () => tag("inferred", "by decision");
export const isDecidedMember = (cluster, node) =>
  data.marks[cluster]?.members.includes(data.keys[node]);

export function decisionsCard(decisions, ...remarks) {
  const fields = [
    { name: "Decision", cell: ({ kind, id }) => [capital(kind), " ", keyText(id)] },
    {
      name: "About",
      cell: ({ title, keys }) => (title === null ? listed(keys, keyLink, 4) : typed(title)),
    },
    { name: "By", cell: ({ by }) => by && typed(by) },
    { name: "Why", cell: ({ reason }) => reason && typed(reason) },
    { name: "When", cell: ({ at }) => at && moment(at) },
  ];
  return decisions.length > 0 && card("Decisions", remarks, table(fields, decisions));
}

/** Of a cluster or a group. */
export function partDecisionsCard(part) {
  const { decisions = [], drift = null } = data.marks[part] ?? {};
  return decisionsCard(
    data.decisions.filter(({ id }) => decisions.includes(id)),
    drift !== null &&
      html("p", null, `Its members are frozen. The data has moved ${percent(drift)} from them.`),
  );
}

export const nodeDecisionsCard = (key) =>
  decisionsCard(data.decisions.filter(({ title, keys }) => title === null && keys.includes(key)));

const forShell = (word) => (/^[\w.:@+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** A command on this job. A key that starts with a dash must not be taken for a flag. */
export function command(name, words) {
  const given = [data.cypher.job, ...words];
  const guard = given.some((word) => word.startsWith("-")) ? ["--"] : [];
  return ["microclust", name, ...guard, ...given].map(forShell).join(" ");
}

/** `commands` holds the arguments of each by its title. Joined partitions have keys of their own. */
export function curatePanel(commands) {
  if (!data.history || data.partitions) return null;
  return html(
    "details",
    { class: "card curate" },
    html("summary", null, "Correct this"),
    note(`A decision holds in every later run, and changes no cluster without these ${nouns()}.`),
    Object.entries(commands).map(([title, words]) => copyable(title, command("curate", words))),
  );
}
