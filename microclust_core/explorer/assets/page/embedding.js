// In a frame of Airflow's, keep the address bar on the view, so that its link can be shared.

/** The window around this one. Undefined if there is none, or it is of another origin. */
export const outerWindow = window.frameElement?.ownerDocument.defaultView;

/** Show the view that the address bar names: now, and when a link is pasted there. */
export function followOuterView() {
  if (!outerWindow) return;
  const outer = outerWindow.location;
  if (outer.hash && !location.hash) history.replaceState(null, "", outer.hash);
  outerWindow.addEventListener("hashchange", () => {
    if (outer.hash !== location.hash)
      location.replace(location.pathname + location.search + (outer.hash || "#/"));
  });
}

export function showViewOutside() {
  if (!outerWindow) return;
  const { history: outerHistory, location: outer } = outerWindow;
  outerHistory.replaceState(
    outerHistory.state,
    "",
    outer.pathname + (location.search || outer.search) + location.hash,
  );
}
