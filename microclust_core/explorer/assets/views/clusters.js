// The table of all clusters. Its order, sizes and page are in the address.

import { cypherPanel, statement } from "./cards/cypher.js";
import { data, upTo } from "../data/data.js";
import { html } from "../page/dom.js";
import { byId, byText, sharedMemberCount } from "../data/evidence.js";
import { card, clusterLink, controls, heading, link, meter, note } from "../page/parts.js";
import { address } from "../page/routes.js";
import { table } from "../page/table.js";
import { counted, number } from "../page/words.js";

const PAGE_SIZE = 50;

/** Columns for rows that are clusters, each with the value that it sorts by. */
export function clusterFields() {
  const { names, sizes, densities } = data.clusters;
  return {
    name: {
      name: "Cluster",
      cell: clusterLink,
      value: (k) => names[k].toLowerCase(),
      cypher: data.described && data.history ? "toLower(title)" : "toLower(name)",
    },
    size: { name: "Size", numeric: true, cell: (k) => number(sizes[k]), value: (k) => sizes[k] },
    density: {
      name: "Density",
      hint: "The share of its pairs that are source edges",
      numeric: true,
      cell: (k) => meter(densities[k]),
      value: (k) => densities[k],
    },
    shared: {
      name: "Shared",
      hint: "Members that are in another cluster too",
      numeric: true,
      cell: (k) => number(sharedMemberCount(k)),
      value: sharedMemberCount,
    },
  };
}

function tableState(options, fields) {
  const whole = (name) =>
    /^[1-9]\d{0,8}$/.test(options.get(name)) ? Number(options.get(name)) : null;
  const sort = Object.hasOwn(fields, options.get("sort")) ? options.get("sort") : "size";
  const order = ["asc", "desc"].includes(options.get("order"))
    ? options.get("order")
    : firstOrder(sort);
  return { sort, order, min: whole("min"), max: whole("max"), page: whole("page") };
}

const firstOrder = (sort) => (sort === "name" ? "asc" : "desc");

export function clustersView({ options }) {
  const fields = clusterFields();
  const state = tableState(options, fields);
  const { sort, order, min, max } = state;
  const to = (changes) => address("clusters", null, { ...state, page: null, ...changes });
  const { sizes } = data.clusters;
  const [minSize, maxSize] = [min ?? 1, max ?? sizes[0] ?? 1];

  const values = sizes.map((_, cluster) => fields[sort].value(cluster));
  const sign = order === "asc" ? 1 : -1;
  const rows = upTo(sizes.length)
    .filter((cluster) => minSize <= sizes[cluster] && sizes[cluster] <= maxSize)
    .sort((a, b) => sign * byText(values[a], values[b]) || byId(a, b));
  const pages = Math.ceil(rows.length / PAGE_SIZE) || 1;
  const page = Math.min(state.page ?? 1, pages);
  const skip = (page - 1) * PAGE_SIZE;
  const shown = rows.slice(skip, skip + PAGE_SIZE);

  const sortable = Object.entries(fields).map(([name, field]) => {
    const next = name !== sort ? firstOrder(name) : order === "asc" ? "desc" : "asc";
    return {
      ...field,
      name: html("a", { id: `sort-${name}`, href: to({ sort: name, order: next }) }, field.name),
      sorted: name === sort ? `${order}ending` : null,
    };
  });
  const bound = (name, text) =>
    html(
      "label",
      null,
      text,
      html("input", {
        id: `size-${name}`,
        type: "number",
        min: 1,
        value: state[name],
        placeholder: name === "min" ? sizes.at(-1) : sizes[0],
        onchange: ({ target }) => (location.hash = to({ [name]: target.value || null })),
      }),
    );
  const turn = (text, target) =>
    target < 1 || target > pages
      ? html("span", { class: "button off" }, text)
      : html("a", { id: `page-${text}`, class: "button", href: to({ page: target }) }, text);
  const ordered = (text) =>
    text.replace(
      "ORDER BY size DESC",
      `ORDER BY ${fields[sort].cypher ?? sort} ${order.toUpperCase()}`,
    );

  return [
    heading(
      "Clusters",
      counted(rows.length, "cluster"),
      `Each is named after ${data.described ? "what sets it apart, or else " : ""}its best-tied members. `,
      "Density is the share of its pairs that are source edges; shared members are in another cluster too.",
    ),
    card(
      null,
      controls(
        [
          bound("min", "Size from"),
          bound("max", "to"),
          (min || max) && link(to({ min: null, max: null }), "All sizes"),
        ],
        pages > 1 &&
          html(
            "nav",
            { "aria-label": "Pages" },
            html(
              "span",
              { class: "quiet" },
              `${number(skip + 1)}–${number(skip + shown.length)} of ${number(rows.length)}`,
            ),
            turn("Previous", page - 1),
            turn("Next", page + 1),
          ),
      ),
      rows.length
        ? table(sortable, shown, { first: PAGE_SIZE, saved: () => [sortable, rows] })
        : note("There is no cluster to list."),
    ),
    cypherPanel({
      "This page of the table": statement(
        "table",
        { minSize, maxSize, skip, limit: PAGE_SIZE },
        ordered,
      ),
    }),
  ];
}
