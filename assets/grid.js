// Cells arrive as finished text; React shows it as text, never as markup.
(window.dashAgGridComponentFunctions = window.dashAgGridComponentFunctions || {}).Cell = (cell) => {
  const href = cell.data?._links[cell.colDef.field];
  const title = cell.value?.length > 12 ? cell.value : undefined;
  return React.createElement(href ? "a" : "span", { href, title, tabIndex: href && -1 }, cell.value);
};

// The grid moves between cells with the arrow keys; Enter opens a cell's link.
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches(".ag-cell")) event.target.querySelector("a")?.click();
});
