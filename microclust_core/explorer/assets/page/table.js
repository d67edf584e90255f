// Tables. A column is {name, cell(row), numeric, minor, sorted}; a narrow window hides minor ones.
// One that is only `drawn` is left out of the CSV.

import { saveAsCsv } from "./csv.js";
import { html } from "./dom.js";
import { number } from "./words.js";

const MORE_ROWS = 200;

const classOf = ({ numeric, minor }) =>
  [numeric && "numeric", minor && "minor"].filter(Boolean).join(" ");

/**
 * The `first` rows, and a button for more. The CSV has `all`, which may be more than one page.
 * @param {any[]} fields
 * @param {any[]} rows
 * @param {{first?: number, all?: any[], mark?: (row: any) => string | false | null}} options
 */
export function table(fields, rows, { first = 12, all = rows, mark = () => null } = {}) {
  const header = (field) =>
    html(
      "th",
      { scope: "col", class: classOf(field), "aria-sort": field.sorted, title: field.hint },
      field.name,
    );
  const line = (row) =>
    html(
      "tr",
      { class: mark(row) },
      fields.map((field) => html("td", { class: classOf(field) }, field.cell(row))),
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
    saveAsCsv(title.toLowerCase().replaceAll(" ", "-"), fields, all);
  };
  const offer = html("button", { class: "plain", onclick: save }, "Save as CSV");
  return html("div", { class: "table" }, grid, rest, html("p", { class: "export" }, offer));
}
