// The table and the selection follow the user from one Explore view to the next.
(() => {
  const dash = (window.dash_clientside = window.dash_clientside || {});

  function carry(event) {
    const link = event.target.closest?.(".section-tabs a[href*='/explore/'], a.keeps-selection");
    if (!link) return;
    const here = new URLSearchParams(location.search);
    const url = new URL(link.href);
    for (const name of ["table", "selection"]) {
      if (here.get(name)) url.searchParams.set(name, here.get(name));
      else url.searchParams.delete(name);
    }
    link.setAttribute("href", url.pathname + url.search);
  }
  // Before the shell follows the link, and before the browser opens it in a new tab.
  for (const type of ["click", "pointerdown"]) document.addEventListener(type, carry, true);

  dash.explore = {
    showTable(id) {
      const shown = new URLSearchParams(location.search).get("table") || "";
      if ((id || "") === shown) return;
      window.whitespot.go(location.pathname + (id ? `?table=${encodeURIComponent(id)}` : ""));
    },
  };
})();
