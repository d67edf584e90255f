// Build elements. Text only ever becomes text nodes, so no name can turn into markup.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child != null && child !== false) element.append(child);
  }
  return element;
}

export function html(tag, attributes, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

const fitters = new WeakMap();

/** A box that calls `draw(width)` again when its width changes, so that text keeps its size. */
export function fitted(draw) {
  const box = html("div", { class: "fitted" });
  let drawnAt = 0;
  fitters.set(box, () => {
    if (!box.clientWidth || box.clientWidth === drawnAt) return;
    drawnAt = box.clientWidth;
    box.replaceChildren(...[draw(drawnAt)].flat().filter(Boolean));
  });
  return box;
}

/** A box that gets its content, which is slow to make, once it is scrolled into view. */
export function deferred(make) {
  const box = html("div", { class: "stack", style: "min-height:200px" });
  const observer = new IntersectionObserver(([{ isIntersecting }]) => {
    if (!isIntersecting) return;
    observer.disconnect();
    box.removeAttribute("style");
    filled(box, null, [make()]);
    fitAll();
  });
  observer.observe(box);
  return box;
}

export function fitAll() {
  for (const box of document.querySelectorAll(".fitted")) fitters.get(box)();
}
