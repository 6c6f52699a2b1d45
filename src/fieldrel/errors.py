"""The one error that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input or settings that cannot be used. Each problem names its place, cause and remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)

    def at(self, place: str) -> "InputError":
        """The same problems, each prefixed with the file or sheet it was found in."""
        return InputError(*(f"{place}: {problem}" for problem in self.problems))


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists the choices if none is near."""
    known = list(choices)
    if near := get_close_matches(word, known, n=1, cutoff=0.7):
        return f'Did you mean "{near[0]}"?'
    if not known:
        return "There is nothing to choose from."
    return f"Choose from: {', '.join(known[:20])}{', …' if len(known) > 20 else ''}."
