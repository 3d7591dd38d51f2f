// Cells arrive as finished text; React shows it as text, never as markup.
(window.dashAgGridComponentFunctions = window.dashAgGridComponentFunctions || {}).Cell = (cell) => {
  const href = cell.data?._links[cell.colDef.field];
  const title = cell.value?.length > 12 ? cell.value : undefined;
  const className = cell.data?._tones[cell.colDef.field];
  return React.createElement(href ? "a" : "span", { href, title, className, "data-role": cell.colDef.context.role, tabIndex: href && -1 }, cell.value);
};

// The grid moves between cells with the arrow keys; Enter opens a cell's link.
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches(".ag-cell")) event.target.querySelector("a")?.click();
});

const arrangedAtWidth = new WeakMap();

// Where a row's main figure would lie beyond the right edge, its name and that figure go first.
(window.dashAgGridFunctions = window.dashAgGridFunctions || {}).keepMainFigureInView = (api) => {
  const FIGURE_PIXELS = 120;
  const PHONE_PIXELS = 480;
  if (api.isDestroyed()) return; // events may come after the page has changed
  const columns = api.getColumns().map((column) => column.getColDef());
  const [name, figure] = ["name", "figure"].map((role) => columns.find((column) => column.context.role === role));
  const { left, right } = api.getHorizontalPixelRange();
  const clientWidth = right - left;
  if (!name || !figure || !clientWidth || arrangedAtWidth.get(api) === clientWidth) return;
  arrangedAtWidth.set(api, clientWidth);
  const reach = columns.slice(0, columns.indexOf(figure) + 1).reduce((sum, column) => sum + column.minWidth, 0);
  const first = reach > clientWidth ? [name, figure] : [];
  const state = [...new Set([...first, ...columns])].map((column) => ({ colId: column.field, flex: column.flex }));
  if (first.length && clientWidth < PHONE_PIXELS) {
    const width = Math.max(figure.minWidth, FIGURE_PIXELS);
    Object.assign(state[0], { flex: null, width: clientWidth - width });
    Object.assign(state[1], { flex: null, width });
  }
  api.applyColumnState({ state, applyOrder: true });
};
