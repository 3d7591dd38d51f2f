// One listener serves every offer's buttons, so a page of offers adds no callbacks.
document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-offer]");
  if (!button) return;
  const request = { ...JSON.parse(button.dataset.offer), at: performance.now() };
  window.dash_clientside.set_props("offer-request", { data: request });
});

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) window.print();
});

// A weight's number follows its slider at once, while the list waits for the hand to rest.
document.addEventListener("input", ({ target }) => {
  if (target.matches(".weights [type=range]")) target.closest(".field").dataset.value = target.value;
});
