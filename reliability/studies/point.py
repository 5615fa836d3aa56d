"""Everything that is asked of one case."""

from dataclasses import replace

from reliability.methods.engine import Engine
from reliability.methods.mixture import Mixture
from reliability.studies.case import Case
from reliability.studies.curve import failure_curve
from reliability.studies.design import design_check
from reliability.studies.record import Record
from reliability.studies.sensitivity import sensitivities


def analyse(case: Case, engine: Engine, common: Mixture | None = None) -> Record:
    """The curve with its checks, and any design check and sensitivities."""
    budget = replace(case.budget, common=common)
    record, curve = failure_curve(case, budget, engine)
    if case.design:
        record.add(design_check(case, case.design, curve, budget, engine), "design")
    if case.sensitivity:
        record.add(sensitivities(case, case.sensitivity, curve, engine), "sensitivity")
    return record
