// What several runs changed, all told.

import { data } from "../data/data.js";
import { netChanges, publishedRuns } from "../data/time.js";
import { html } from "../page/dom.js";
import { card, controls, figures, heading, note } from "../page/parts.js";
import { address } from "../page/routes.js";
import { capital, moment, number } from "../page/words.js";
import { cypherPanel, statement, textLiteral } from "./cards/cypher.js";
import { CHANGE_KINDS, changeTable } from "./cards/history.js";

/** The last run before the month of the one at this place, or else the oldest. */
function beforeItsMonth(at) {
  const runs = publishedRuns();
  const month = runs[at].as_of.slice(0, 7);
  return runs.slice(at).find((run) => run.as_of < month) ?? runs.at(-1);
}

/** The earlier run that `since` names. */
export function startOfPeriod(at, since) {
  const earlier = publishedRuns().slice(at + 1);
  if (!earlier.length) return undefined;
  return since === "month" ? beforeItsMonth(at) : earlier.find(({ run_id }) => run_id === since);
}

export function periodChoices(at, subject, since) {
  const earlier = publishedRuns().slice(at + 1);
  const to = (start) => address("changes", subject || null, { since: start });
  const button = (id, text, start) =>
    html(
      "a",
      { id, class: "button", href: to(start), "aria-current": start === since && "true" },
      text,
    );
  const option = ({ run_id, as_of }) =>
    html("option", { value: run_id, selected: run_id === since && "" }, moment(as_of));
  const onchange = ({ target }) => (location.hash = to(target.value || null));
  const choice = html(
    "select",
    { id: "since", onchange },
    html("option", { value: "" }),
    earlier.map(option),
  );
  return (
    earlier.length > 0 &&
    controls(
      [button("period-run", "This run", null), button("period-month", "This month", "month")],
      html("label", null, "Since", choice),
    )
  );
}

export function periodView(at, subject, since) {
  const [runs, start] = [publishedRuns(), startOfPeriod(at, since)];
  const between = runs.slice(at, runs.indexOf(start));
  const [changes, { changes: held, change_count }] = [netChanges(between), data.history];
  const oldestHeld = runs.findIndex(({ run_id }) => run_id === held.at(-1)?.run);
  const count = (kind) => number(changes.filter((change) => change.kind === kind).length);
  const asked = { since: textLiteral(start.run_id), until: textLiteral(runs[at].run_id) };
  return [
    heading(
      `Changes in ${number(between.length)} of the runs`,
      `What changed since ${moment(start.as_of)}`,
      `Up to the run of ${moment(runs[at].as_of)}. A move that was undone does not show.`,
    ),
    periodChoices(at, subject, since),
    figures(...Object.entries(CHANGE_KINDS).map(([kind, text]) => [capital(text), count(kind)])),
    card(
      null,
      change_count > held.length &&
        oldestHeld < runs.indexOf(start) &&
        note("The older of these changes are left out of this page. The Cypher below has all."),
      changes.length ? changeTable(changes) : note("No cluster differs."),
    ),
    cypherPanel({ Changes: statement("diff", { ...asked, loose: 0, limit: 1e6 }) }),
  ];
}
