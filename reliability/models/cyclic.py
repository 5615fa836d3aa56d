"""The base of models that have flat settings, and count cycles at one frequency."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

from reliability.arrays import FloatArray, Values
from reliability.models.base import Problem
from reliability.models.numeric import Domain, Numbers, NumericModel, Setting
from reliability.models.units import SECONDS, unit_of_cyclic_life
from reliability.probability.variables import Variables


@dataclass(frozen=True, kw_only=True)
class CyclicModel(NumericModel):
    """A model that gives a life in cycles; with `frequency_hz`, in time too."""

    DOMAINS: ClassVar[Mapping[str, Domain]]

    frequency_hz: Setting | None = None

    def __post_init__(self) -> None:
        self.check_constants()

    def numbers(self) -> Numbers:
        needed = {key: (getattr(self, key), domain) for key, domain in self.DOMAINS.items()}
        return needed | self.given(frequency_hz=Domain.POSITIVE)

    def problem(
        self,
        cycles: Callable[[Values], FloatArray],
        variables: Variables,
        life_unit: str | None,
        **extras: Any,
    ) -> Problem:
        """The problem whose life is `cycles` of the settings, in the unit asked for."""
        unit = unit_of_cyclic_life(life_unit, has_frequency=self.frequency_hz is not None)
        return self.life_problem(partial(self._life, cycles, unit), variables, unit, **extras)

    @staticmethod
    def cycles_per_unit(settings: Values, life_unit: str) -> FloatArray | float:
        """How many cycles make one unit of life."""
        return settings["frequency_hz"] * SECONDS[life_unit] if life_unit in SECONDS else 1.0

    def _life(
        self, cycles: Callable[[Values], FloatArray], unit: str, settings: Values
    ) -> FloatArray:
        return cycles(settings) / self.cycles_per_unit(settings, unit)
