from django import forms
from django.utils.translation import gettext_lazy as _

from custody.funds.models import Agreement
from custody.setup.terms import LONGEST_SOURCE
from custody.web.fields import UploadField
from custody.web.forms import Form
from interchange.agreement_text import MOST_BYTES
from rulebook.problems import Invalid
from rulebook.terms import parse_terms


class AgreementForm(Form):
    file = UploadField(
        label=_("Custody agreement"),
        most_bytes=MOST_BYTES,
        help_text=_("PDF, .docx or text, up to 20 MB. A scan cannot be read."),
    )


class TermsForm(Form):
    source = forms.CharField(
        label=_("Terms file"),
        max_length=LONGEST_SOURCE,
        widget=forms.Textarea({"rows": 26, "spellcheck": "false"}),
    )

    def clean_source(self) -> str:
        source: str = self.cleaned_data["source"]
        try:
            parse_terms(source)
        except Invalid as invalid:
            raise forms.ValidationError(str(invalid.message)) from None
        return source


class ChangeForm(TermsForm):
    agreement = forms.ModelChoiceField(
        Agreement.objects.none(),
        label=_("Agreement that these terms come from"),
        empty_label=_("No agreement"),
        required=False,
    )
