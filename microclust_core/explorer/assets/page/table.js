// Tables. A column is {name, cell(row), numeric, hint, sorted}.
// One that is only `drawn` is left out of the CSV.

import { saveAsCsv } from "./csv.js";
import { html } from "./dom.js";
import { number } from "./words.js";

const MORE_ROWS = 200;

/** A narrow window shows a row of a wider table as lines, so that no column need be hidden. */
const NARROW_COLUMNS = 3;

const classOf = ({ numeric }) => numeric && "numeric";

/**
 * The `first` rows, and a button for more.
 * `saved` gives the fields and the rows of the CSV, where those are more than the table has.
 * @param {any[]} fields
 * @param {any[]} rows
 * @param {{first?: number, saved?: () => any[][], mark?: (row: any) => string | false | null}} options
 */
export function table(fields, rows, { first = 12, saved = () => [fields, rows], mark = () => null } = {}) {
  const header = (field) =>
    html(
      "th",
      { scope: "col", class: classOf(field), "aria-sort": field.sorted, title: field.hint },
      field.name,
    );
  const label = ({ name, drawn }) => !drawn && (name.textContent ?? name);
  const cell = (field, row) =>
    html("td", { class: classOf(field), "data-name": label(field) }, field.cell(row));
  const line = (row) =>
    html(
      "tr",
      { class: mark(row) },
      fields.map((field) => cell(field, row)),
    );
  const body = html("tbody");
  const status = html("span");
  const button = html(
    "button",
    { onclick: () => extend(MORE_ROWS)[0].querySelector("a")?.focus() },
    "Show more",
  );
  const rest = html("p", { class: "rest quiet" }, status, button);

  function extend(count) {
    const lines = rows.slice(body.rows.length, body.rows.length + count).map(line);
    body.append(...lines);
    status.textContent = `${number(body.rows.length)} of ${number(rows.length)} shown`;
    rest.hidden = body.rows.length === rows.length;
    return lines;
  }

  extend(first);
  const grid = html("table", null, html("thead", null, html("tr", null, fields.map(header))), body);
  const save = () => {
    const title =
      grid.closest("section")?.ariaLabel ?? document.querySelector(".kicker").textContent;
    const [columns, lines] = saved();
    saveAsCsv(title.toLowerCase().replaceAll(" ", "-"), columns, lines);
  };
  const offer = html("button", { class: "plain", onclick: save }, "Save as CSV");
  const kind = fields.length > NARROW_COLUMNS ? "table stacking" : "table";
  return html("div", { class: kind }, grid, rest, html("p", { class: "export" }, offer));
}
