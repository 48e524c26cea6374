"""An interbank trade is with a listed counterparty, and settles as agreed."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from instructions.checks.case import Case, Findings, Scene
from instructions.models import PaymentForm
from instructions.purposes.lists import begun
from instructions.purposes.models import ListVersion
from rulebook.calendar import ONE_DAY
from rulebook.figures import ListKind
from rulebook.kinds import Kind
from rulebook.messages import say
from rulebook.names import is_branch_of, name_key
from rulebook.problems import Finding, Level

_USUAL_SETTLEMENT = timedelta(days=14)  # Longer than any holiday.


def counterparty_is_listed(scene: Scene, cases: Sequence[Case]) -> Findings:
    if not (trades := _trades(cases)):
        return
    clause = scene.fund.terms.lists.counterparties.clause
    lists = begun(scene.fund, scene.now).filter(kind=ListKind.COUNTERPARTIES)
    versions = list(lists.order_by("pk"))
    methods = {v: {name_key(e["name"]): e["method"] for e in v.entries} for v in versions}
    for case in trades:
        form, name = case.form, _counterparty(case.form)
        key, struck_under = name_key(name), _when_struck(scene, form, versions)
        agreed = [methods[each][key] for each in struck_under if key in methods[each]]
        if not versions:
            message = say("Not checked: the fund has no list of counterparties.")
            yield case, Finding("counterparty_not_listed", Level.WARN, message, clause)
        elif not agreed:
            message = say(
                "%(name)s was not a listed counterparty when the trade was struck.", name=name
            )
            yield case, Finding("counterparty_not_listed", Level.WARN, message, clause)
        elif all(agreed) and form.settlement_method not in agreed:
            level = Level.WARN if form.settlement_method else Level.INFO
            message = say(
                "The agreed settlement method is %(agreed)s, and this states %(stated)s.",
                agreed=agreed[-1],
                stated=form.settlement_method or say("none"),
            )
            yield case, Finding("settlement_method", level, message, clause)


def payee_is_the_counterparty(scene: Scene, cases: Sequence[Case]) -> Findings:
    """The sender types the counterparty and the trade date, and the list is held to both."""
    if not (trades := _trades(cases)):
        return
    current = scene.lists.get(ListKind.COUNTERPARTIES)
    listed = {name_key(entry["name"]) for entry in current.entries} if current else set()
    for case in trades:
        form, name = case.form, _counterparty(case.form)
        if not is_branch_of(form.payee_name, name):
            message = say("The payee is not the counterparty. Compare it with the trade ticket.")
            yield case, Finding("payee_not_counterparty", Level.WARN, message)
        never_listed = any(finding.code == "counterparty_not_listed" for finding in case.findings)
        if current and not never_listed and name_key(name) not in listed:
            fresh = form.trade_date and form.value_date - form.trade_date <= _USUAL_SETTLEMENT
            level = Level.INFO if fresh else Level.WARN
            message = say("%(name)s has been removed from the list since the trade.", name=name)
            yield case, Finding("counterparty_removed", level, message)


def _trades(cases: Sequence[Case]) -> list[Case]:
    return [case for case in cases if case.form.kind == Kind.INTERBANK]


def _counterparty(form: PaymentForm) -> str:
    return form.counterparty or form.payee_name


def _when_struck(scene: Scene, form: PaymentForm, versions: list[ListVersion]) -> list[ListVersion]:
    """The lists in force at any time on the trade date: one removed since then still settles."""
    if form.trade_date is None:
        return versions[-1:]
    start = scene.fund.terms.moment(form.trade_date)

    def begun_by(moment: datetime) -> list[ListVersion]:
        return [v for v in versions if v.active_from and v.active_from < moment]

    before = begun_by(start)
    return [*before[-1:], *(v for v in begun_by(start + ONE_DAY) if v not in before)]
