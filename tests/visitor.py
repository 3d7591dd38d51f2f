"""Speaks to the dashboard as its own JavaScript does, through Flask's test client or requests."""

import json
import re

from tests.support import PASSWORD

HTML = {"Accept": "text/html"}


def stringify(identity):
    if isinstance(identity, str):
        return identity
    return json.dumps(identity, sort_keys=True, separators=(",", ":"))


def components(tree):
    """The props of every component in a layout, with its type under "_type"."""
    if isinstance(tree, list):
        for child in tree:
            yield from components(child)
    elif isinstance(tree, dict):
        if "props" in tree and "type" in tree:
            yield tree["props"] | {"_type": tree["type"]}
        yield from components(list(tree.get("props", tree).values()))


class Visitor:
    def __init__(self, client, origin=""):
        self.client, self.origin, self.token, self._callbacks = client, origin, "", None

    def get(self, path, **options):
        response = self.client.get(self.origin + path, **options)
        getattr(response, "data", None)  # the test client leaves a streamed download unread
        if found := re.search(r"_csrf_token=([^;]+)", str(response.headers)):
            self.token = found[1]
        return response

    def post(self, path, **options):
        return self.client.post(self.origin + path, headers={"X-CSRFToken": self.token}, **options)

    def sign_in(self, name, password=PASSWORD, query=""):
        self.token = re.search(r'name="csrf_token" value="([^"]+)"', self.get("/sign-in").text)[1]
        response = self.post(f"/sign-in{query}", data={"name": name, "password": password})
        self.get("/", headers=HTML)
        return response

    @property
    def callbacks(self):
        if self._callbacks is None:
            listed = json.loads(self.get("/_dash-dependencies").text)
            self._callbacks = [entry for entry in listed if not entry["clientside_function"]]
        return self._callbacks

    def callback_on(self, source):
        """The one callback whose first input's id holds the text `source`."""
        (found,) = (entry for entry in self.callbacks if source in entry["inputs"][0]["id"])
        return found

    def call(self, callback, inputs, state=(), match=None):
        """`inputs` and `state` are values, or lists of (id, value) for an ALL pattern."""

        def concrete(text):
            identity = json.loads(text) if text.startswith("{") else text
            if isinstance(identity, str):
                return identity
            wild = {key for key, value in identity.items() if isinstance(value, list)}
            return identity | {key: (match or {}).get(key, "x") for key in wild}

        def argument(spec, value):
            if '["ALL"]' in spec["id"]:
                return [{"id": i, "property": spec["property"], "value": v} for i, v in value or ()]
            return {"id": concrete(spec["id"]), "property": spec["property"], "value": value}

        output = callback["output"]
        several = output.startswith("..")
        names = (
            [] if callback.get("no_output") else output[2:-2].split("...") if several else [output]
        )
        outputs = [
            [] if '["ALL"]' in identity else {"id": concrete(identity), "property": prop}
            for identity, prop in (name.rsplit(".", 1) for name in names)
        ]
        sent = [argument(*pair) for pair in zip(callback["inputs"], inputs, strict=True)]
        changed = sent[0][:1] if isinstance(sent[0], list) else sent[:1]
        body = {
            "output": output,
            "outputs": outputs if several or not outputs else outputs[0],
            "inputs": sent,
            "state": [argument(*pair) for pair in zip(callback["state"], state, strict=True)],
            "changedPropIds": [f"{stringify(item['id'])}.{item['property']}" for item in changed],
        }
        return self.post("/_dash-update-component", json=body)

    def page(self, address):
        path, _, search = address.partition("?")
        return self.call(self.callback_on("address"), [{"path": path, "search": search}])

    def grids(self, page, *, previewed=True):
        """The first rows of every table on a page. A browser does not ask for the `previewed`."""
        shown = list(components(json.loads(page.text)))
        previews = [p["children"]["props"]["id"] for p in shown if p["_type"] == "GridPreview"]
        return [
            self.call(
                self.callback_on('"grid":"rows"'),
                [{"startRow": 0, "endRow": props["dashGridOptions"]["cacheBlockSize"]}],
                match=props["id"],
            )
            for props in shown
            if props["_type"] == "AgGrid" and (previewed or props["id"] not in previews)
        ]

    def first_callbacks(self, page):
        """The answers to the callbacks that a browser sends as soon as it shows a page."""
        shown = [props for props in components(json.loads(page.text)) if "id" in props]

        def value(spec):
            name = spec["property"]
            if '["ALL"]' in spec["id"]:
                fixed = {k: v for k, v in json.loads(spec["id"]).items() if v != ["ALL"]}
                keys = json.loads(spec["id"]).keys()
                alike = (p for p in shown if isinstance(p["id"], dict) and p["id"].keys() == keys)
                return [(p["id"], p.get(name)) for p in alike if fixed.items() <= p["id"].items()]
            return next((p.get(name) for p in shown if stringify(p["id"]) == spec["id"]), None)

        ids = {stringify(props["id"]) for props in shown}
        return [
            self.call(entry, map(value, entry["inputs"]), map(value, entry["state"]))
            for entry in self.callbacks
            if not entry["prevent_initial_call"]
            and entry["output"].lstrip(".").split(".")[0] in ids
        ]

    def mark(self, key, status, note=""):
        clicked = [({"outcome": status}, 1)]
        return self.call(self.callback_on('"outcome"'), [clicked], [key, note, "30"])
