// Bar and line charts. A point is {label, title, value, href}; for stacked bars, `parts` by class.

import { fitted, svg } from "../page/dom.js";
import { compact, number } from "../page/words.js";

const PLOT = { height: 190, top: 16, bottom: 36, right: 8 };

function ticksBetween(low, high, leastStep) {
  const rough = Math.max((high - low) / 4, leastStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.floor(low / step);
  return Array.from(
    { length: Math.max(Math.ceil(high / step) - first, 1) + 1 },
    (_, at) => (first + at) * step,
  );
}

/** Axes, with the marks that `draw` returns for the scales x and y. */
function plot(name, axis, points, { leastStep = 1, fromZero = true }, draw) {
  const values = points.map((point) => point.value);
  const ticks = ticksBetween(fromZero ? 0 : Math.min(...values), Math.max(...values), leastStep);
  const tickTexts = ticks.map(fromZero && ticks.at(-1) >= 10_000 ? compact : number);
  const left = Math.max(...tickTexts.map((text) => text.length)) * 6.5 + 10;
  return fitted((width) => {
    const floor = PLOT.height - PLOT.bottom;
    const band = (width - left - PLOT.right) / points.length;
    const x = (at) => left + band * (at + 0.5);
    const y = (value) =>
      floor - ((floor - PLOT.top) * (value - ticks[0])) / (ticks.at(-1) - ticks[0]);
    const longest = Math.max(...points.map((point) => String(point.label).length));
    const every = Math.ceil((longest * 6.5 + 8) / band);
    const text = (atX, atY, anchor, content) =>
      svg("text", { x: atX, y: atY, "text-anchor": anchor }, content);
    return svg(
      "svg",
      { class: "chart", width, height: PLOT.height, role: "group", "aria-label": name },
      ticks.map((tick, at) => [
        svg("path", { class: "grid", d: `M${left} ${y(tick)}H${width - PLOT.right}` }),
        text(left - 6, y(tick) + 4, "end", tickTexts[at]),
      ]),
      points.map((point, at) => at % every === 0 && text(x(at), floor + 15, "middle", point.label)),
      text((left + width) / 2, PLOT.height - 3, "middle", axis),
      draw({ x, y, band, text }),
    );
  });
}

/** The whole height of a point's band shows its title, and follows its link. */
function pointMark(point, left, band, ...shapes) {
  return svg(
    point.href ? "a" : "g",
    {
      class: "point",
      href: point.href,
      role: point.href ? null : "img",
      "aria-label": point.title,
    },
    svg("title", null, point.title),
    svg("rect", { class: "reach", x: left, y: 0, width: band, height: PLOT.height - PLOT.bottom }),
    shapes,
  );
}

export function barChart(name, axis, points, options = {}) {
  const longest = Math.max(...points.map((point) => number(point.value).length));
  return plot(name, axis, points, options, ({ x, y, band, text }) =>
    points.map((point, at) => {
      const width = Math.min(band * 0.76, 44);
      let below = 0;
      const bars = Object.entries(point.parts ?? { plain: point.value }).map(([kind, value]) => {
        const height = value && Math.max(y(0) - y(value), 1.5);
        const top = y(below) - height;
        below += value;
        return svg("rect", {
          class: `column ${kind}`,
          x: x(at) - width / 2,
          y: top,
          width,
          height,
          rx: 2,
        });
      });
      const figure = (longest * 6.2 <= band ? number : compact)(point.value);
      const fits = point.value > 0 && figure.length * 6.2 <= band;
      return pointMark(
        point,
        x(at) - band / 2,
        band,
        bars,
        fits && text(x(at), y(point.value) - 5, "middle", figure),
      );
    }),
  );
}

export function lineChart(name, axis, points, options = {}) {
  return plot(name, axis, points, { fromZero: false, ...options }, ({ x, y, band }) => [
    svg("path", {
      class: "trend",
      d: `M${points.map((point, at) => `${x(at)} ${y(point.value)}`).join("L")}`,
    }),
    points.map((point, at) =>
      pointMark(
        point,
        x(at) - band / 2,
        band,
        svg("circle", { class: "stop", cx: x(at), cy: y(point.value), r: 3 }),
      ),
    ),
  ]);
}
