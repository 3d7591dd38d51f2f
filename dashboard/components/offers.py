"""An offer as a rep reads it: what, how likely, what it is worth, and why."""

import json
from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa
from dash import html

from analytics import formats
from dashboard import links
from dashboard.components.blocks import aria, button, link_to, segment_label
from db.queries.ranking import TERMS
from db.queries.snapshot import Snapshot

TONES = {"contacted": "info", "won": "good", "bought": "good", "snoozed": "warning"}
KINDS = {"new": ("New", "info"), "lapsed": ("Overdue", "warning")}
NOTICEABLE = 0.005


def account_title(name: str, customer_id: str) -> str:
    """A bare number reads badly as a heading."""
    return f"Account {name}" if name == customer_id and name.isdecimal() else name


def account_facts(snapshot: Snapshot, account: sa.Row, *more: Any) -> html.Span:
    """Industry, region, rep and segment on one line, as far as they are known."""
    facts = [account.industry, account.region, account.owner and f"Rep: {account.owner}", *more]
    if account.segment_name is not None:
        linked = links.open_to(snapshot.viewer, "segment")
        label = (account.segment, account.segment_name, account.segment_colour)
        facts.append(segment_label(*label, linked=linked))
    return html.Span([html.Span(fact) for fact in facts if fact is not None], className="facts")


def effects(offer: sa.Row) -> html.Span:
    """How the account's firmographics moved its priority."""
    moves = ((label, getattr(offer, f"{term}_effect")) for term, label in TERMS.items())
    chips = [
        html.Span(
            f"{'▲' if effect > 0 else '▼'} {abs(effect):.0%} {label}",
            className="good" if effect > 0 else "bad",
            title=f"Its {label} {'raises' if effect > 0 else 'lowers'} its priority by this much",
        )
        for label, effect in moves
        if abs(effect) >= NOTICEABLE
    ]
    return html.Span(
        [html.Span("Priority", className="muted"), *chips] if chips else [], className="effects"
    )


def offer_key(offer: sa.Row) -> dict[str, str]:
    return {"customer": offer.customer_id, "product": offer.product_id, "kind": offer.kind}


def follow_up_id(key: Mapping[str, str]) -> dict[str, str]:
    # Hexadecimal, because Dash reads dots, quotes and brackets in an id.
    return {"follow-up": json.dumps([key["customer"], key["product"], key["kind"]]).encode().hex()}


def offer_row(snapshot: Snapshot, offer: sa.Row) -> html.Li:
    label, tone = KINDS[offer.kind]
    heading = [
        link_to("product", offer.product_id, offer.product_name, className="offer-product"),
        html.Span(label, className=f"tag tag-{tone}"),
    ]
    if offer.cocluster is not None and offer.kind == "new":
        heading.append(_white_spot(snapshot, offer))
    why = html.Button(
        "See why",
        className="link-button",
        type="button",
        **_opens("evidence", offer_key(offer)),
        **aria(label=f"See why: {offer.product_name}"),
    )
    return html.Li(
        [
            html.Div([html.Div(heading, className="offer-head"), html.P([offer.reason, " ", why])]),
            html.Div(_figures(offer, snapshot.currency), className="offer-figures"),
            html.Div(
                follow_up(offer._mapping), id=follow_up_id(offer_key(offer)), className="follow-up"
            ),
        ],
        className="offer",
    )


def offer_list(snapshot: Snapshot, offers: list[sa.Row]) -> html.Ul:
    return html.Ul([offer_row(snapshot, offer) for offer in offers], className="offers")


def follow_up(offer: Mapping[Any, Any]) -> list[Any]:
    """The offer's status and note, with the buttons that change them."""
    key = {"customer": offer["customer_id"], "product": offer["product_id"], "kind": offer["kind"]}
    status, name = offer["status"], offer["product_name"]
    parts: list[Any] = []
    if status != "open":
        until = f" to {formats.day(offer['snoozed_until'])}" if status == "snoozed" else ""
        tone = TONES.get(status, "plain")
        parts.append(html.Span(status.capitalize() + until, className=f"tag tag-{tone}"))
    if offer["token"] and status != "bought":
        undo = _opens("undo", key | {"token": offer["token"]}) | aria(label=f"Undo: {name}")
        parts.append(html.Button("Undo", className="link-button", type="button", **undo))
    if status != "bought":
        parts.append(button("Mark", **_opens("mark", key), **aria(label=f"Mark: {name}")))
    if offer["note"]:
        parts.append(html.Q(offer["note"]))
    return parts


def _figures(offer: sa.Row, currency: str | None) -> list[Any]:
    spend = html.Div([html.Strong(formats.money(offer.typical_spend, currency)), " if bought"])
    if offer.propensity is None:
        return [spend]
    odds = formats.chance(offer.propensity)
    about = odds if odds.startswith("under") else f"about {odds}"
    return [spend, html.Div(f"{about} chance", className="muted")]


def _white_spot(snapshot: Snapshot, offer: sa.Row) -> Any:
    share = formats.percent(offer.cocluster_density)
    look = {
        "className": "tag",
        "title": f"A gap in “{offer.cocluster_name}”, which is {share} full",
    }
    if links.open_to(snapshot.viewer, "cocluster"):
        return link_to("cocluster", offer.cocluster, "White spot", **look)
    return html.Span("White spot", **look)  # type: ignore[arg-type]


def _opens(action: str, key: Mapping[str, str]) -> dict[str, Any]:
    """assets/offers.js hands a click on such a button to `offer_dialog`."""
    return {"data-offer": json.dumps({"action": action, **key})}
