// In a frame of Airflow's, keep the address bar on the view, so that its link can be shared.

/** The window around this one. Undefined if there is none, or it is of another origin. */
export const outerWindow = window.frameElement?.ownerDocument.defaultView;

export function takeOuterView() {
  if (outerWindow?.location.hash && !location.hash)
    history.replaceState(null, "", outerWindow.location.hash);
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
