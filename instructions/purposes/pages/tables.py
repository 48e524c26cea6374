"""A table that comes as a file, or is pasted from a spreadsheet."""

from django import forms
from django.contrib import messages
from django.utils.translation import gettext_lazy as _

from custody import clock
from custody.funds.models import Fund
from custody.refusals import malformed, reading
from custody.web.actions import Action
from custody.web.fields import UploadField
from instructions.purposes.figures import LAYOUTS, give_figures, may_give_figures
from instructions.purposes.models import DailyFigures
from interchange.figure_files import read_table
from interchange.headings import Layout
from rulebook.figures import Rows
from rulebook.messages import say


class TableAction(Action[Fund]):
    renamed = {"rows": "file", "entries": "file"}

    file = UploadField(label=_("A file: CSV, .xlsx or .xls"), required=False)
    pasted = forms.CharField(
        label=_("Or type or paste the rows, under their headings"),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 8, "spellcheck": "false", "wrap": "off"}),
    )

    def rows(self, layout: Layout) -> Rows:
        """A file wins over the box, which starts with something in it."""
        file, pasted = self.cleaned_data["file"], self.cleaned_data["pasted"]
        if not file and not pasted.strip():
            raise malformed("file", "required", say("Choose a file, or paste the rows."))
        with reading("file" if file else "pasted"):
            table = read_table(file.content if file else pasted.encode(), layout)
        for note in table.notes():
            messages.info(self.request, str(note))
        return table.rows


class GiveFigures(TableAction):
    kind: DailyFigures.Kind

    def prepare(self) -> None:
        self.initial["pasted"] = ",".join(LAYOUTS[self.kind].headings) + "\n"

    def offered(self) -> bool:
        return may_give_figures(self.user, self.target, self.kind, clock.now())

    def perform(self) -> None:
        changed = give_figures(self.target, self.kind, self.rows(LAYOUTS[self.kind]), by=self.user)
        self.done = str(say("Days added or changed: %(count)s.", count=changed))
