"""A CCSDS orbit ephemeris message: the chaser's states, in one segment for each arc and stay."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from orbtour.analysis.itinerary import Span, Stay, end_names, spans
from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import periapsis_km
from orbtour.astro.frames import rotated
from orbtour.errors import InputError
from orbtour.formats.export.ccsds import Syntax, time_text
from orbtour.formats.export.context import ExportContext

_DEGREE = 7  # of the Lagrange polynomials, the one method that every reader has
_STEP_RAD = 0.1  # at periapsis; interpolation is then good to centimetres
_SHORTEST_S = 1e-3  # below this, a segment's dates would run together
_LAST_COAST_S = 60.0  # after a burn that ends the mission, so that its orbit is in the message
_MAX_STATES = 5_000_000

_STAY_NOTE = (
    "A stay holds the target's own states, each turned at its own date. So it starts apart from "
    "the end of the leg before it, by about 5 m in low orbit for each day of that leg."
)


def oem_text(
    context: ExportContext, syntax: Syntax, version: str = "2.0", step_s: float | None = None
) -> Iterator[str]:
    """The message in pieces. Without `step_s`, each segment gets a step that suits its orbit."""
    context.require("OEM")
    if step_s is not None and not step_s >= _SHORTEST_S:
        raise InputError(f"--step must be at least {_SHORTEST_S} s")
    parts = list(spans(context.plan, smooth=True))
    if context.plan.rules.ends_on_orbit and parts[-1].duration_s < _SHORTEST_S:
        parts[-1] = replace(parts[-1], end_s=parts[-1].end_s + _LAST_COAST_S)
    parts = [span for span in parts if span.duration_s >= _SHORTEST_S]
    if not parts:
        raise InputError("the plan has no leg and no stay, so there is no ephemeris to write")
    counts = [
        max(_DEGREE, math.ceil(span.duration_s / (step_s or _step_s(span)))) + 1 for span in parts
    ]
    if sum(counts) > _MAX_STATES:
        raise InputError(
            f"the ephemeris would hold {sum(counts):,} states, and the limit is {_MAX_STATES:,}; "
            "give a longer --step"
        )
    notes = context.notes() + [_STAY_NOTE] * context.converts
    segments = (_segment(context, syntax, *each) for each in zip(parts, counts, strict=True))
    return syntax.message("OEM", version, notes, segments)


def _step_s(span: Span) -> float:
    state = span.states([span.start_s])[0]
    momentum_km2_s, lowest_km = math.hypot(*np.cross(state[:3], state[3:])), periapsis_km(state)
    one_plus_e = momentum_km2_s**2 / MU_KM3_S2 / lowest_km
    return float(_STEP_RAD * lowest_km**2 / momentum_km2_s / one_plus_e)


def _segment(context: ExportContext, syntax: Syntax, span: Span, count: int) -> str:
    # Each state is that of the date as it is written, to the microsecond.
    t_s = np.linspace(span.start_s, span.end_s, count).round(6).clip(span.start_s, span.end_s)
    dates = [time_text(context.date(each)) for each in t_s.tolist()]
    rotation = context.rotation(t_s if span.leg is None else context.plan.legs[span.leg].depart_s)
    states = rotated(rotation, span.states(t_s))
    fields = {
        "START_TIME": dates[0],
        "STOP_TIME": dates[-1],
        "INTERPOLATION": "LAGRANGE",
        "INTERPOLATION_DEGREE": str(_DEGREE),
    }
    metadata = syntax.identity(context.frame) + "".join(map(syntax.field, fields, fields.values()))
    lines = map(syntax.ephemeris_template().format, dates, *states.T.tolist())
    data = syntax.block("data", syntax.comments(_titles(context, span)), *lines)
    return syntax.block("segment", syntax.ephemeris_metadata(metadata), data)


def _titles(context: ExportContext, span: Span) -> Iterator[str]:
    if isinstance(span, Stay):
        yield f"Stay with {span.body.label}."
    if span.leg is not None:
        origin, target = end_names(context.plan, span.leg, labels=True)
        yield f"Leg {span.leg + 1}, to {target}."
        release = context.plan.legs[span.leg].release
        if release and span.start_s < release.t_s:
            yield f"{origin} is in tow until {time_text(context.date(release.t_s))}."
