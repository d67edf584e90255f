// What a run changed: by default the current run.

import { CHANGE_KINDS, changeTable, changesWhere } from "./cards/history.js";
import { periodChoices, periodView, startOfPeriod } from "./period.js";
import { publishedRuns } from "../data/time.js";
import { cypherPanel, statement, textLiteral } from "./cards/cypher.js";
import { data } from "../data/data.js";
import { html } from "../page/dom.js";
import { notFound } from "./gaps.js";
import { card, controls, figures, heading, note } from "../page/parts.js";
import { address } from "../page/routes.js";
import { capital, counted, moment, number } from "../page/words.js";

function difference(now, before) {
  if (before == null) return null;
  return now === before
    ? "as before"
    : `${now > before ? "+" : "−"}${number(Math.abs(now - before))} from ${number(before)}`;
}

function comparison(run, previous) {
  if (run.generation === 1) return "This is the job's first run, so every cluster is new.";
  if (!previous) return "Compared with the run before, which is no longer kept.";
  const setting = ({ measure, threshold, min_common }) =>
    `${measure} ${threshold} with ${min_common} in common`;
  const moved =
    data.partitions || setting(run) === setting(previous)
      ? ""
      : ` The settings went from ${setting(previous)} to ${setting(run)}.`;
  return `Compared with the run of ${moment(previous.as_of)}.${moved}`;
}

export function changesView({ subject, options }) {
  const runs = publishedRuns();
  const id = subject || data.history.current;
  const at = runs.findIndex(({ run_id }) => run_id === id);
  if (at < 0) return notFound("run", id, "Old runs are not kept.");
  if (startOfPeriod(at, options.get("since"))) return periodView(at, subject, options.get("since"));
  const [run, previous] = runs.slice(at);
  const kind = Object.hasOwn(CHANGE_KINDS, options.get("kind")) ? options.get("kind") : null;
  const kinds = kind ? [kind] : Object.keys(CHANGE_KINDS);
  const totalOf = (some) => some.reduce((sum, each) => sum + run[each], 0);
  const changes = changesWhere((change) => change.run === id && kinds.includes(change.kind));

  const filter = (wanted, text, count) =>
    html(
      "a",
      {
        id: `kind-${wanted}`,
        class: "button",
        href: address("changes", subject || null, { kind: wanted }),
        "aria-current": wanted === kind && "true",
      },
      `${text} ${number(count)}`,
    );
  const choice = (each) =>
    html("option", { value: each.run_id, selected: each === run && "" }, moment(each.as_of));
  const onchange = ({ target }) => (location.hash = address("changes", target.value));
  const figure = (name, field) => [
    name,
    number(run[field]),
    difference(run[field], previous?.[field]),
  ];
  return [
    heading(
      ["Changes in run ", run.run_id],
      `What changed on ${moment(run.as_of)}`,
      comparison(run, previous),
    ),
    periodChoices(at, subject, null),
    figures(
      figure("Clusters", "clusters"),
      figure("Memberships", "memberships"),
      figure("Source edges", "source_edges"),
      ["Members joined", number(run.members_joined), "in clusters that continue"],
      ["Members left", number(run.members_left), "in clusters that continue"],
    ),
    card(
      null,
      controls(
        [
          filter(null, "All", totalOf(Object.keys(CHANGE_KINDS))),
          Object.entries(CHANGE_KINDS).map(
            ([each, text]) => run[each] > 0 && filter(each, capital(text), run[each]),
          ),
        ],
        runs.length > 1 &&
          html("label", null, "Run", html("select", { id: "run", onchange }, runs.map(choice))),
      ),
      changes.length > 0 && changeTable(changes),
      !totalOf(kinds) &&
        note(kind ? "No change of this kind." : "No cluster began, ended, or has other members."),
      totalOf(kinds) > changes.length &&
        note(
          `Left out of this page: ${counted(totalOf(kinds) - changes.length, "change")}. The Cypher below returns all.`,
        ),
    ),
    cypherPanel({
      Changes: statement("changes", {
        runId: textLiteral(id),
        kinds: `[${kinds.map(textLiteral).join(", ")}]`,
      }),
    }),
  ];
}
