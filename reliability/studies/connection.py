"""One connection through one history, step by step, by all three rules."""

import numpy as np
import xarray as xr

from reliability.fatigue.connection import effective_rotation_by_cycles, work_increments
from reliability.fatigue.connection_damage import CONNECTION_RULES, History
from reliability.models.connection import Connection
from reliability.models.connection_energy import capacity, capacity_keys
from reliability.models.rotation_loading import RotationLoading
from reliability.studies.record import TEXT, labelled, plain_dataset

_BY_STEP = ("step",)


def follow_history(connection: Connection, loading: RotationLoading) -> xr.Dataset:
    """The damage is NaN under a rule whose constants the connection lacks."""
    envelope, unit = connection.envelope(), connection.moment_unit
    history = History(loading.radians, loading.moments_in(unit), envelope)
    damage = np.full((len(CONNECTION_RULES), history.rotation.size), np.nan)
    for row, rule in zip(damage, CONNECTION_RULES, strict=True):
        if set(capacity_keys(rule)) <= connection.numbers().keys():
            reached, power = capacity(rule, *connection.values(*capacity_keys(rule)))
            row[:] = history.sums(rule, float(power)) / reached
    warnings = connection.doubts(envelope) + loading.doubts(envelope, unit, by_time_steps=True)
    if "validated_rotation" in connection.numbers():
        (limit,) = connection.values("validated_rotation")
        if loading.largest > limit:
            warnings.append(
                f"The rotation reaches {loading.largest:.3g} rad, and the capacity was validated "
                f"up to {limit:g}."
            )
    moment, halves = history.moments(), history.half_cycles
    by_cycles = effective_rotation_by_cycles(halves.ranges / 2, halves.counts)
    fields = {
        "damage": labelled(("rule", "step"), damage, "damage so far"),
        "rotation": labelled(_BY_STEP, history.rotation, "rotation", "rad"),
        "moment": labelled(_BY_STEP, moment, "moment", unit),
        "work": labelled(
            _BY_STEP, work_increments(history.rotation, moment).cumsum(), "work done so far", unit
        ),
        "effective_rotation": labelled(
            _BY_STEP, history.effective, "effective rotation so far, by time steps", "rad"
        ),
        "effective_plastic_rotation": labelled(
            _BY_STEP, envelope.plastic_rotation(history.effective), "its plastic part", "rad"
        ),
        "effective_rotation_by_cycles": labelled(
            (), by_cycles, "effective rotation of the whole, by cycles", "rad"
        ),
    }
    fields["rule"] = labelled(("rule",), CONNECTION_RULES, "damage rule", TEXT)
    return plain_dataset(fields, warnings="\n".join(warnings))
