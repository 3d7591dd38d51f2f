"""Saying why an account has no suggestions while a trial holds it back."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from analytics import formats
from dashboard.components.blocks import notice
from db.queries.control_group import held_back_ids
from db.queries.snapshot import Snapshot


def held_back_notice(snapshot: Snapshot, among: Sequence[str] | sa.Select) -> Any:
    """For one account or a parent's sites, by their ids. None if none of them is held back."""
    if snapshot.trial is None:
        return None
    held = held_back_ids().subquery().c.customer_id
    if not (count := snapshot.scalar(sa.select(sa.func.count()).where(held.in_(among)))):
        return None
    who = "This account is"
    if isinstance(among, sa.Select):
        who = f"{count:,} of these sites {'is' if count == 1 else 'are'}"
    return notice(
        f"{who} in the control group of a trial until {formats.day(snapshot.trial.last_day)}, "
        "so no offers, gaps or alerts are shown. Carry on as you would without Whitespot."
    )
