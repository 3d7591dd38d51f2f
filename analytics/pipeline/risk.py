"""The part of a run that finds the accounts at risk."""

from dataclasses import asdict

from analytics import formats
from analytics.errors import NotEnoughData
from analytics.pipeline.context import RunContext
from analytics.pipeline.frames import with_ids
from analytics.risk.accounts import AccountRisk, assess_risk
from db.queries.risk import RISK
from db.results.runs import Part
from db.schema.risk import account_risk


def assess(context: RunContext) -> AccountRisk:
    history, options = context.history, context.options
    if history.today is None:
        raise NotEnoughData("Accounts at risk are found from dates, and the sales have none.")
    context.progress("Finding accounts at risk")
    return assess_risk(
        history,
        context.activity,
        horizon=options.horizon,
        currency=context.currency,
        random_state=options.seed,
    )


def compute(context: RunContext) -> Part:
    result = assess(context)
    accounts = result.accounts
    summary = {
        "horizon": context.options.horizon,
        "measured": result.measured,
        "evaluation": result.evaluation and asdict(result.evaluation),
    }
    regular = formats.counted(len(accounts), "regular account")
    headline = f"Signs of slipping away at {accounts['alert'].sum():,} of {regular}."
    return Part(
        RISK, summary, {account_risk: with_ids(accounts, context.history)}, headline=headline
    )
