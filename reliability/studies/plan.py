"""When to inspect, so that beta stays at its target for as long as nothing is found.

Each inspection is put at the last step up to which the whole interval of beta meets the target.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from reliability.arrays import FloatArray
from reliability.methods.choose import estimate_curve
from reliability.methods.engine import Engine
from reliability.methods.estimates import Estimate
from reliability.methods.grid import LifeGrid
from reliability.methods.settings import Budget
from reliability.models.base import Problem
from reliability.studies.case import Case
from reliability.studies.curve import variant_fields
from reliability.studies.design import FAIL, PASS, UNDECIDED
from reliability.studies.findings import about_update
from reliability.studies.gauge import Gauge
from reliability.studies.record import INSPECTION, TEXT, Record, labelled
from reliability.studies.requests import Design
from reliability.text import compact

MOST_PLANNED = 50
_ROUGH_COV, _LITTLE_HELP = 0.05, 0.8


def inspection_plan(case: Case, design: Design, engine: Engine) -> Record:
    """The times, whether they keep the target, and the curve if each finds nothing."""
    problem, budget, method = case.problem, case.budget, case.settings.method
    assert problem.monitoring is not None
    assert design.required_life is not None
    monitoring, gauge, record = problem.monitoring, Gauge(design, method, engine), Record()
    steps = monitoring.step * np.arange(1, np.ceil(design.required_life / monitoring.step - 1e-9))
    lives = np.union1d(steps, gauge.required_lives()).astype(float)
    times: list[float] = []
    while (missed := _first_miss(problem, lives, budget, gauge)) is not None:
        in_time = steps[(steps > problem.last_inspection) & (steps < missed)]
        if not in_time.size or len(times) == MOST_PLANNED:
            why = f"with {MOST_PLANNED} inspections" if in_time.size else "within one step"
            record.warnings.append(
                f"No plan keeps the target: it is missed at {compact(missed)} {problem.life_unit}, "
                f"{why}. Use a shorter step or a better method, or lower the stress."
            )
            break
        times.append(in_time[-1].item())
        monitoring = monitoring.with_planned(times[-1])
        problem = replace(problem, monitoring=monitoring)
    curve, total = _under_plan(case, problem, [*times, design.required_life], engine)
    spent = gauge.evaluations + curve.evaluations
    if times:
        record.warnings += [f"Under the plan: {line}" for line in about_update(curve)]
        whole = LifeGrid.around(np.array([design.required_life]), annual=False)
        unplanned = estimate_curve(case.problem, whole, method, budget, engine)
        spent += unplanned.evaluations
        if total > _LITTLE_HELP * unplanned.pf.value[0]:
            record.warnings.append(
                f"The plan's inspections prevent few failures: over all its intervals Pf is "
                f"{compact(total, 2)}, and without them {compact(unplanned.pf.value[0], 2)}. Its "
                "credit is mostly for having stood so far. Check the curve of detection."
            )
    record.warnings += [
        f"Do not rely on the plan, whose Pf may be too low: {doubt}."
        for doubt in sorted(gauge.doubts)[:1]
    ]
    verdict = FAIL if missed is not None else UNDECIDED if gauge.doubts else PASS
    padded = np.pad(np.array(times, float), (0, MOST_PLANNED - len(times)), constant_values=np.nan)
    record.fields = variant_fields(curve, "planned", "if the plan's inspections find nothing") | {
        "inspection_time": labelled((INSPECTION,), padded, "time to inspect", problem.life_unit),
        "planned_inspections": labelled((), len(times), "inspections in the plan"),
        "plan_total_pf": labelled((), total, "failure probability over all the plan's intervals"),
        "plan_verdict": labelled((), verdict, "whether the plan keeps the target", TEXT),
        "plan_evaluations": labelled((), spent, "model evaluations spent on the plan"),
    }
    return record


def _under_plan(
    case: Case, problem: Problem, ends: list[float], engine: Engine
) -> tuple[Estimate, float]:
    """The curve at the design lives, and the probability of failing in any of the intervals."""
    lives = np.append(case.points, np.setdiff1d(ends, case.points))
    grid = LifeGrid.around(lives, annual=problem.life_unit == "years")
    curve = estimate_curve(problem, grid, case.settings.method, case.budget, engine)
    total = -special.expm1(special.log1p(-curve.pf.value[np.isin(lives, ends)]).sum())
    return curve.at(*grid.positions(np.isin(lives, case.points))), total


def _first_miss(problem: Problem, lives: FloatArray, budget: Budget, gauge: Gauge) -> float | None:
    """The first life after the last inspection that is not sure to meet the target."""
    lives, target = lives[lives > problem.last_inspection], gauge.design.beta
    rough = replace(budget, target_cov=budget.target_cov and max(budget.target_cov, _ROUGH_COV))
    _, lower, upper = gauge.read(problem, lives, rough)
    is_open = ~(lower >= target) & ~np.logical_or.accumulate(upper < target)
    if is_open.any() and rough != budget:
        lower[is_open] = gauge.read(problem, lives[is_open], budget)[1]
    return next(iter(lives[~(lower >= target)].tolist()), None)
