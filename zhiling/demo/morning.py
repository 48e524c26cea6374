"""A believable morning's work, made through the real operations."""

from datetime import time, timedelta

from custody.alerts.models import Alert
from custody.parties.models import Side, User
from custody.refusals import only
from instructions.operations import pausing
from zhiling.demo.purposes import Purposes
from zhiling.demo.staff import Staff


class Morning(Staff):
    def play(self) -> None:
        today = self.terms.day_of(self.until)
        self.day = self.calendar.shift(today, -1)
        self.clock.set(self.terms.moment(self.day, time(10)))
        purposes = Purposes(self)
        purposes.lists()
        self._day_before()
        User.objects.update(alerts_read_through=Alert.objects.latest("pk").pk)

        self.day = self.calendar.on_or_after(today)
        if self.until.astimezone(self.terms.time_zone).time() > time(16, 30):
            self.day = self.calendar.shift(today, 1)
        self.clock.set(max(self.until - timedelta(minutes=28), self.terms.moment(today)))
        self._today(can_pay=self.day == today)
        purposes.payments()

    def _day_before(self) -> None:
        self.pay(self.signed("900001", "lawyer", "60000.00", "支付常年法律顾问费", kind="expense"))
        self.pay(self.direct("900002", "broker", "4200000.00", "债券分销缴款", kind="investment"))
        self.pay(self.signed("900003", "auditor", "45000.00", "支付中期审阅费", kind="expense"))
        self.pay(self.direct("900006", "futures", "1500000.00", "期货保证金入金", kind="margin"))

    def _today(self, *, can_pay: bool) -> None:
        first = self.signed("900001", "press", "120000.00", "支付信息披露费", kind="expense")
        if can_pay:
            self.pay(first)
        else:
            self.verify(first)
        self.verify(self.direct("900002", "broker", "8650000.00", "协议回购到期交收", kind="t0"))
        self.verify(
            self.signed("900005", "broker", "3000000.00", "公司债网下认购缴款", kind="investment")
        )
        self.direct(
            "900001", "futures", "2400000.00", "追加期货保证金", kind="margin", arrive_by="14:00"
        )
        self.direct("900006", "broker", "936000.00", "大宗交易交收", kind="t0", arrive_by="10:30")
        self.direct("900001", "futures", "2400000.00", "追加期货保证金", kind="margin")
        self.verify(
            self.direct("900003", "broker", "70000000.00", "同业存单认购缴款", kind="investment")
        )
        self.direct("900003", "broker", "35000000.00", "金融债分销缴款", kind="investment")
        self.direct("900004", "broker", "85000000.00", "债券认购缴款", kind="investment")

        held = self.signed("900004", "lawyer", "88000.00", "支付专项法律服务费", kind="expense")
        reason = "请补充服务合同与发票"
        only(
            pausing.hold(
                held.fund,
                [held.pk],
                reason=reason,
                waits_for=Side.MANAGER,
                by=self.users["operator"],
            )
        )
        revoked = self.revocation(
            self.direct("900002", "press", "30000.00", "支付公告费"), "金额有误"
        )
        only(pausing.confirm_revocation(revoked.fund, [revoked.pk], by=self.users["clerk"]))
        self.revocation(
            self.direct("900005", "broker", "1250000.00", "可转债申购缴款"), "交易已取消"
        )

        self.draft("900001", "auditor", "80000.00", "支付年度审计费", kind="expense")
        self.sign(
            self.draft("900002", "broker", "6500000.00", "中期票据分销缴款", kind="investment"),
            "checker",
        )
        self.sign(
            self.draft("900006", "broker", "18000000.00", "定向增发认购缴款", kind="investment"),
            "checker",
        )
