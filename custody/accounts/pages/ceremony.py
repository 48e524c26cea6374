"""A form that a passkey answers. `static/passkeys.js` posts it twice.

The first post asks for a challenge and changes nothing. The second brings the answer.
"""

import secrets
from datetime import timedelta
from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from custody.accounts import passkeys
from custody.web.fields import ShownField
from custody.web.forms import Form

ANSWER_WITHIN = timedelta(minutes=5)
_ASKED = "passkey_asked"


class Ceremony(Form):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.asks = "passkey_challenge" in self.data
        if self.asks:
            self.fields.pop("otp", None)  # A code works once, so it is kept for the second post.

    def expect_a_passkey(self) -> None:
        origin = passkeys.site().origin
        told = {
            "data-origin": origin,
            "data-elsewhere": _("Passkeys work only at %(address)s.") % {"address": origin},
            "data-failed": _("The passkey did not answer, so nothing was done. Try again."),
        }
        self.fields["passkey_answer"] = ShownField(required=False, widget=forms.HiddenInput(told))

    def new_seed(self) -> str:
        seed = secrets.token_hex(32)
        self.request.session[_ASKED] = [seed, timezone.now().timestamp()]
        return seed

    def take_seed(self) -> str:
        """Once, so that no answer is good twice."""
        seed, asked_at = self.request.session.pop(_ASKED, ["", 0])
        if timezone.now().timestamp() - asked_at > ANSWER_WITHIN.total_seconds():
            raise passkeys.invalid_answer()
        return str(seed)


def challenge_response(options: str) -> HttpResponse:
    return HttpResponse(options, content_type="application/json")
