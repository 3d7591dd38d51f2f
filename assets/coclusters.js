(window.dash_clientside = window.dash_clientside || {}).coclusters = {
  narrow: () => innerWidth < 600,

  // Plotly reports its own resizing by the same event as a drag; only drags go to the server.
  // The event is cleared and stamped, or Dash would swallow an equal one that follows.
  dragged(change) {
    const moved = Object.keys(change ?? {}).some((key) => key.includes("range"));
    return [moved ? { ...change, at: Date.now() } : window.dash_clientside.no_update, null];
  },

  // Keeps the chosen co-cluster in view in the list, without moving the page.
  reveal() {
    requestAnimationFrame(() => {
      const list = document.querySelector(".cocluster-entries");
      const entry = list?.querySelector("input:checked")?.parentElement;
      if (!entry) return;
      const above = entry.offsetTop - list.scrollTop;
      if (above < 0 || above + entry.offsetHeight > list.clientHeight) {
        list.scrollTop = entry.offsetTop - (list.clientHeight - entry.offsetHeight) / 2;
      }
    });
  },
};
