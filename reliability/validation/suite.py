"""Running the cases."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from reliability.errors import ReliabilityWarning
from reliability.validation import closed_forms, colombi, goto, kolenda, mander, mori
from reliability.validation.value import UnavailableError, Value

SOURCES: dict[str, tuple[str, tuple[Callable[[], Iterator[Value]], ...]]] = {
    "goto": ("Goto, Kameda and Koike (1977)", goto.CASES),
    "kolenda": ("Kolenda (1992)", kolenda.CASES),
    "mori": ("Mori (1997)", mori.CASES),
    "colombi": ("Colombi (1996)", colombi.CASES),
    "mander": ("Mander, Pekcan and Chen", mander.CASES),
    "closed-forms": ("Closed forms", closed_forms.CASES),
}


@dataclass
class Outcome:
    """One source's values, and why any of its cases was left out, or broke off."""

    title: str
    values: list[Value] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    @property
    def holds(self) -> bool:
        """Whether nothing has moved or broken."""
        return not self.errors and all(value.holds for value in self.values)


def validate(source: str) -> Outcome:
    """A case that raises an error fails, and the others go on."""
    title, cases = SOURCES[source]
    outcome = Outcome(title)
    for case in cases:
        try:
            with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
                outcome.values += case()
        except UnavailableError as error:
            outcome.skipped.append(str(error))
        except Exception as error:
            outcome.errors.append(f"{case.__name__}: {type(error).__name__}: {error}")
    return outcome
