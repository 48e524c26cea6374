from custody.funds.models import Fund
from custody.reminders import Reminder
from custody.work import Work
from rulebook.messages import Message, say


def reminder(
    key: str,
    fund: Fund,
    kind: str,
    news: Message,
    path: str,
    *to: int,
    instruction: int | None = None,
) -> Reminder:
    """To both sides, unless `to` names one."""

    def give(work: Work) -> None:
        message = news if instruction else say("%(fund)s: %(news)s", fund=fund.code, news=news)
        for organisation in to or (fund.manager_id, fund.custodian_id):
            work.alert(organisation, kind, message, path, fund=fund, instruction_id=instruction)

    return Reminder(f"{key}:{kind}", give)
