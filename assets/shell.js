// Navigation without reloading, and filters kept in the URL.
// dcc.Location is not used: it would redraw the page, and drop the focus, at each filter change.
(() => {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  let visits = 0;
  let shownPath = null;

  const config = () => JSON.parse(document.getElementById("_dash-config").textContent);
  const address = () => ({ path: location.pathname, search: location.search, visit: ++visits });
  const place = () => `${location.pathname} ${new URLSearchParams(location.search).get("page")}`;
  const show = () => dash.set_props("address", { data: address() });

  function go(target) {
    const url = new URL(target || location.href, location.href);
    if (url.origin !== location.origin) return;
    if (url.href !== location.href) history.pushState(null, "", url);
    show();
  }

  function setParam(name, value) {
    const url = new URL(location.href);
    if (value === null || value === undefined || value === "") url.searchParams.delete(name);
    else url.searchParams.set(name, value);
    history.replaceState(null, "", url);
  }

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    const modified = event.button || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey;
    if (!link || modified || event.defaultPrevented || !document.getElementById("shell")) return;
    const target = link.getAttribute("href");
    if (target === "#page") {
      event.preventDefault();
      document.getElementById("page").focus();
    } else if (target.startsWith("/") && !link.hasAttribute("download") && !link.target) {
      event.preventDefault();
      go(target);
    }
  });
  window.addEventListener("popstate", show);

  // Dash only logs a callback that got no answer. The user has to learn of it too.
  const send = window.fetch;
  const complain = (children) =>
    dash.set_props("toast", { header: "That did not work", icon: "danger", duration: null, is_open: true, children });
  window.fetch = async (resource, options) => {
    if (!String(resource).includes("_dash-update-component")) return send(resource, options);
    const response = await send(resource, options).catch((error) => {
      if (error.name !== "AbortError") complain("The server cannot be reached. Check your connection and try again.");
      throw error;
    });
    if (response.status === 401) return new Promise(() => location.reload()); // the sign-in has ended
    if (!response.ok) complain("The server refused that. Reload the page and try again.");
    return response;
  };

  dash.shell = {
    address,
    go(request) {
      if (request.reload) return location.reload();
      if (request.top) shownPath = "";
      go(request.address);
    },
    arrive(page) {
      document.title = page.title;
      if (shownPath !== null && shownPath !== place()) {
        window.scrollTo(0, 0);
        document.getElementById("page").focus({ preventScroll: true });
      }
      shownPath = place();
      document.querySelector(".menu [aria-current]")?.scrollIntoView({ block: "nearest", inline: "center" });
    },
    firstPage: () => setParam("page", null),
    remember() {
      for (const { prop_id: source, value } of dash.callback_context.triggered) {
        if (!source.startsWith("{")) continue;
        const id = JSON.parse(source.slice(0, source.lastIndexOf(".")));
        const name = id.param ?? id.state;
        if (typeof name === "string") setParam(name, value);
      }
    },
  };

  window.whitespot = {
    go,
    setParam,
    // For scripts that call a route of the app: the path prefix and the forgery token are added.
    url: (path) => config().requests_pathname_prefix + path.replace(/^\//, ""),
    headers() {
      const token = document.cookie.match(/(?:^|; )_csrf_token=([^;]*)/);
      return token ? { "X-CSRFToken": decodeURIComponent(token[1]) } : {};
    },
  };
})();
