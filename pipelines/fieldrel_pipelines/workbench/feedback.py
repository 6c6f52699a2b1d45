"""What a form leaves for the next page to show: its errors, or what it did."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from fieldrel.messages import Message, say

# By the name of the field at fault. Those under "" concern the whole page.
Errors = dict[str, list[Message]]


class Refusal(Exception):
    """A form cannot be accepted, and nothing was saved."""

    def __init__(self, errors: Errors | Message, *, keeps_entries: bool = True) -> None:
        super().__init__(errors)
        self.errors = {"": [errors]} if isinstance(errors, Message) else errors
        self.keeps_entries = keeps_entries

    @classmethod
    def of_changed_settings(cls) -> Self:
        """The entries are dropped, since sending them again would undo the other change."""
        reason = say(
            "Nothing was saved, because study.toml has changed since this page was opened. "
            "The page now shows the file as it is. Make your change again."
        )
        return cls(reason, keeps_entries=False)


@dataclass
class Feedback:
    done: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    errors: Errors = field(default_factory=dict)
    typed: Mapping[str, str] = field(default_factory=dict)  # the refused form's entries
    totals_before: Mapping[str, float] = field(default_factory=dict)
