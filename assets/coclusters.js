(window.dash_clientside = window.dash_clientside || {}).coclusters = {
  narrow: () => innerWidth < 600,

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
