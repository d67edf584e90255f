// Bar and line charts. A point is {label, title, value, href}; for stacked bars, `parts` by class.

import { fitted, svg } from "./dom.js";
import { compact } from "./words.js";

const PLOT = { height: 190, top: 16, bottom: 36, left: 44, right: 8 };

function ticksUpTo(high, leastStep) {
  const rough = Math.max(high / 4, leastStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  return Array.from({ length: Math.max(Math.ceil(high / step), 1) + 1 }, (_, at) => at * step);
}

/** Axes, with the marks that `draw` returns for the scales x and y. */
function plot(name, axis, points, { leastStep = 1 }, draw) {
  return fitted((width) => {
    const ticks = ticksUpTo(Math.max(...points.map((point) => point.value)), leastStep);
    const floor = PLOT.height - PLOT.bottom;
    const band = (width - PLOT.left - PLOT.right) / points.length;
    const x = (at) => PLOT.left + band * (at + 0.5);
    const y = (value) => floor - ((floor - PLOT.top) * value) / ticks.at(-1);
    const longest = Math.max(...points.map((point) => String(point.label).length));
    const every = Math.ceil((longest * 6.5 + 8) / band);
    const text = (atX, atY, anchor, content) => svg("text", { x: atX, y: atY, "text-anchor": anchor }, content);
    return svg(
      "svg",
      { class: "chart", width, height: PLOT.height, role: "group", "aria-label": name },
      ticks.map((tick) => [
        svg("path", { class: "grid", d: `M${PLOT.left} ${y(tick)}H${width - PLOT.right}` }),
        text(PLOT.left - 6, y(tick) + 4, "end", compact(tick)),
      ]),
      points.map((point, at) => at % every === 0 && text(x(at), floor + 15, "middle", point.label)),
      text((PLOT.left + width) / 2, PLOT.height - 3, "middle", axis),
      draw({ x, y, band, text }),
    );
  });
}

/** The whole height of a point's band shows its title, and follows its link. */
function pointMark(point, left, band, ...shapes) {
  return svg(
    point.href ? "a" : "g",
    { class: "point", href: point.href, role: point.href ? null : "img", "aria-label": point.title },
    svg("title", null, point.title),
    svg("rect", { class: "reach", x: left, y: 0, width: band, height: PLOT.height - PLOT.bottom }),
    shapes,
  );
}

export function barChart(name, axis, points, options = {}) {
  return plot(name, axis, points, options, ({ x, y, band, text }) =>
    points.map((point, at) => {
      const width = Math.min(band * 0.76, 44);
      let below = 0;
      const bars = Object.entries(point.parts ?? { plain: point.value }).map(([kind, value]) => {
        const height = value && Math.max(y(0) - y(value), 1.5);
        const top = y(below) - height;
        below += value;
        return svg("rect", { class: `column ${kind}`, x: x(at) - width / 2, y: top, width, height, rx: 2 });
      });
      const figure = compact(point.value);
      const fits = point.value > 0 && figure.length * 6.2 <= band;
      return pointMark(point, x(at) - band / 2, band, bars, fits && text(x(at), y(point.value) - 5, "middle", figure));
    }),
  );
}

export function lineChart(name, axis, points, options = {}) {
  return plot(name, axis, points, options, ({ x, y, band }) => [
    svg("path", { class: "trend", d: `M${points.map((point, at) => `${x(at)} ${y(point.value)}`).join("L")}` }),
    points.map((point, at) =>
      pointMark(point, x(at) - band / 2, band, svg("circle", { class: "stop", cx: x(at), cy: y(point.value), r: 3 })),
    ),
  ]);
}
