"""Form fields and widgets that the apps share."""

from collections.abc import Callable
from datetime import datetime
from html import escape
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString

from custody.documents.uploads import MOST_BYTES, Upload
from rulebook.problems import Invalid
from rulebook.times import parse_date, parse_moment


class ParsedField(forms.CharField):
    """Text read by one of the rulebook's parsers. Empty is None."""

    def __init__(self, parse: Callable[[str], object], **options: Any) -> None:
        super().__init__(**options)
        self.parse = parse

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return self.parse(text) if text else None
        except Invalid as invalid:
            raise forms.ValidationError(str(invalid.message)) from None


class DateInput(forms.TextInput):
    input_type = "date"


class DateField(ParsedField):
    def __init__(self, **options: Any) -> None:
        super().__init__(parse_date, widget=DateInput, **options)


class MomentField(ParsedField):
    def __init__(self, **options: Any) -> None:
        super().__init__(
            lambda text: parse_moment(text, timezone.get_default_timezone()),
            widget=forms.TextInput({"type": "datetime-local"}),
            **options,
        )

    def prepare_value(self, value: Any) -> Any:
        return (
            f"{timezone.localtime(value):%Y-%m-%dT%H:%M}" if isinstance(value, datetime) else value
        )


class LongSelect(forms.Select):
    """Django renders a template for each option, which takes a second for 2,000 funds."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        options = "".join(
            f'<option value="{escape(key)}"{" selected" * (key == value)}>{escape(str(text))}'
            "</option>"
            for key, text in self.choices
        )
        own = flatatt(self.build_attrs(self.attrs, attrs) | {"name": name})
        return format_html("<select{}>{}</select>", own, SafeString(options))


class ShownField(forms.CharField):
    """A token of what the page showed, so that a click approves that and nothing else."""

    widget = forms.HiddenInput

    def bound_data(self, data: Any, initial: Any) -> Any:
        return initial  # A page shown again shows how things stand now.


class UploadField(forms.FileField):
    def __init__(self, *, most_bytes: int = MOST_BYTES, **options: Any) -> None:
        super().__init__(**options)
        self.most_bytes = most_bytes

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        # A browser cannot refill a file input, so htmx keeps the element through an error.
        return {"hx-preserve": True}

    def clean(self, data: Any, initial: Any = None) -> Any:
        file = super().clean(data, initial)
        # One byte past the limit is enough for the operation to refuse it.
        return Upload(file.name, file.read(self.most_bytes + 1)) if file else None


class _ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class UploadsField(UploadField):
    widget = _ManyFiles

    def clean(self, data: Any, initial: Any = None) -> Any:
        clean_one = super().clean
        return [upload for file in data or [None] if (upload := clean_one(file))]
