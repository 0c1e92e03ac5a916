"""The lifetimes of a whole catalogue."""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.dynamics.atmosphere.air import TOP_KM
from orbtour.dynamics.atmosphere.solar_activity import SolarActivity
from orbtour.dynamics.ephemerides.body import Body, by_id
from orbtour.dynamics.ephemerides.states.keplerian import mean_at_epoch
from orbtour.dynamics.forecast.ballistic import own_ballistic_kg_m2
from orbtour.dynamics.forecast.element_sets import starting_row
from orbtour.dynamics.forecast.history import with_measured_drag
from orbtour.dynamics.forecast.lifetime import LifetimeRange, lifetime_range
from orbtour.dynamics.forecast.object_class import may_be_working
from orbtour.dynamics.forecast.scope import STAND_IN_KG_M2, is_too_slow
from orbtour.dynamics.forecast.surroundings import FORCES, clock_s
from orbtour.errors import InputError, listed
from orbtour.formats.config.options import parse_keywords
from orbtour.formats.lifetime_table import Lifetime, Lifetimes
from orbtour.mission.attributes import TargetRules, check_attributes, given_ballistic_kg_m2
from orbtour.mission.catalog import Catalog
from orbtour.mission.checks import check_is_catalog, check_objects
from orbtour.mission.mission import Range
from orbtour.mission.solar_activity import GivenActivity, activity_of
from orbtour.planner.setup.filters import filter_catalog
from orbtour.planner.setup.stops import attribute_warnings, check_tables_have_rules, merged_rules
from orbtour.runtime.cores import usable_cores
from orbtour.study.forecast import check_span


def lifetime(
    catalog: Catalog,
    *,
    epoch: datetime | str | None = None,
    attributes: Sequence[TargetRules] = (),
    ballistic_kg_m2: float | None = None,
    target_mass_kg: float | None = None,
    solar_activity: GivenActivity | None = None,
    workers: int | None = None,
    only: Sequence[str | int] | None = None,
    name: str | Sequence[str] | None = None,
    altitude_km: Range | None = None,
    inclination_deg: Range | None = None,
    eccentricity: Range | None = None,
    longitude_deg: Range | None = None,
) -> Lifetimes:
    """Estimate the years until each object of a catalogue re-enters, up to 200.

    Parameters
    ----------
    catalog
        TLEs, OMMs or a table of elements, from `read_catalog`.
    epoch
        The date from which the years count, and that of elements which have none. Each object
        starts from its elements nearest to it. Default: the catalogue's newest epoch.
    attributes
        Ballistic coefficients, or masses and areas, as `read_attributes` returns them.
    ballistic_kg_m2
        For the objects whose attributes give none. Default: from their element sets, else 100.
    target_mass_kg
        The mass of objects that have an area and no mass.
    solar_activity
        As in a `Mission`. Default: the mean solar cycle.
    workers
        How many cores to use. Default: all.
    only, name, altitude_km, inclination_deg, eccentricity, longitude_deg
        Filters, as in a `Mission`.

    Returns
    -------
    Lifetimes
        A list with a `Lifetime` for each object. It also has `warnings` and `to_frame`.

    Raises
    ------
    InputError
        If the objects have no dates, an argument is wrong, or the filters leave nothing.
    """
    check_is_catalog(catalog)
    _check_can_decay(catalog)
    check_attributes(attributes)
    check_tables_have_rules(attributes)
    options = parse_keywords(
        epoch=epoch,
        ballistic_kg_m2=ballistic_kg_m2,
        target_mass_kg=target_mass_kg,
        solar_activity=solar_activity,
        workers=workers,
    )
    filters = parse_keywords(
        only=only,
        name=name,
        altitude_km=altitude_km,
        inclination_deg=inclination_deg,
        eccentricity=eccentricity,
        longitude_deg=longitude_deg,
    )
    date = options.get("epoch") or catalog.newest_epoch
    nearest = catalog.nearest_to(date)
    check_objects(nearest)
    kept = filter_catalog(nearest, **filters, epoch=date)
    if date is None:
        raise InputError("there are no objects", catalog.source)
    check_span(kept.bodies, date)
    activity = activity_of(options.get("solar_activity", "mean"))
    bodies = list(kept.bodies)
    if catalog.older and "ballistic_kg_m2" not in options:
        sets = [body for body in bodies if body.mean_motion_rev_day is not None]
        measured = by_id(with_measured_drag(sets, (*catalog.bodies, *catalog.older), activity))
        bodies = [measured.get(body.id, body) for body in bodies]

    estimator = _Estimator(
        date=date,
        activity=activity,
        own_rules=merged_rules([*catalog.attributes, *attributes], nearest),
        usual_kg_m2=options.get("ballistic_kg_m2"),
        usual_mass_kg=options.get("target_mass_kg"),
        decayed=kept.decayed_by(date),
    )
    threads = ThreadPoolExecutor(options.get("workers") or usable_cores())
    try:
        found = list(threads.map(estimator.lifetime_of, bodies))
    finally:
        threads.shutdown(cancel_futures=True)  # Or Ctrl-C would wait for every object.
    warnings = [
        *catalog.warnings,
        *attribute_warnings(attributes, catalog),
        *_warnings(bodies, found),
    ]
    return Lifetimes(found, date, activity, warnings)


@dataclass(frozen=True, kw_only=True)
class _Estimator:
    """What is the same for all objects."""

    date: datetime
    activity: SolarActivity
    own_rules: Mapping[str, TargetRules]
    usual_kg_m2: float | None
    usual_mass_kg: float | None
    decayed: Mapping[str, datetime]

    def lifetime_of(self, body: Body) -> Lifetime:
        assert body.epoch is not None
        row = _mean_row(body)
        known_kg_m2 = self._ballistic_kg_m2(body)
        ballistic_kg_m2 = known_kg_m2 or STAND_IN_KG_M2
        if body.id in self.decayed:
            found = LifetimeRange(0.0, 0.0, 0.0)
        else:
            found = lifetime_range(
                row, clock_s(body.epoch), ballistic_kg_m2, self.activity, from_s=clock_s(self.date)
            )
        a_km, e = row[0], math.hypot(row[1], row[2])
        if math.isnan(a_km):  # SGP4 gives no state of an object that is under the ground.
            a_km, e = body.a_km, body.e
        return Lifetime(
            id=body.id,
            name=body.name,
            lifetime_years=found.years,
            least_years=found.least_years,
            most_years=found.most_years,
            perigee_km=a_km * (1.0 - e) - EARTH_RADIUS_KM,
            apogee_km=a_km * (1.0 + e) - EARTH_RADIUS_KM,
            ballistic_kg_m2=float(ballistic_kg_m2),
            is_assumed=known_kg_m2 is None,
        )

    def _ballistic_kg_m2(self, body: Body) -> float | None:
        rules = self.own_rules.get(body.id)
        given_kg_m2 = given_ballistic_kg_m2(rules, self.usual_mass_kg) if rules else None
        return given_kg_m2 or self.usual_kg_m2 or own_ballistic_kg_m2(body, self.activity)


def _mean_row(body: Body) -> Sequence[float]:
    if body.mean_motion_rev_day is not None:
        return starting_row(body)
    return list(map(float, mean_at_epoch(body, FORCES.zonals)))


def _check_can_decay(catalog: Catalog) -> None:
    ephemeris = catalog.ephemeris
    if not ephemeris.has_planes():
        raise InputError(
            f"a lifetime needs an orbit's plane and date, but these objects are {ephemeris.noun}; "
            "give TLEs, OMMs or a table of elements",
            catalog.source,
        )


def _warnings(bodies: Sequence[Body], found: Sequence[Lifetime]) -> Iterator[str]:
    unknown = [each.id for each in found if each.is_assumed and each.perigee_km < TOP_KM]
    if unknown:
        yield (
            f"there is no usable area or B* for {listed(unknown)}, so lifetimes take "
            f"{STAND_IN_KG_M2:g} kg/m²; give areas in --attributes, or --ballistic"
        )
    if fallen := [each.id for each in found if each.lifetime_years == 0.0]:
        yield f"a lifetime of 0 means that {listed(fallen)} will have re-entered by the epoch"
    if working := [body.id for body in bodies if may_be_working(body)]:
        yield (
            f"{listed(working)} may be working, to judge by name and year of launch; "
            "a lifetime holds only from an object's last manoeuvre on"
        )
    if slow := [body.id for body in bodies if is_too_slow(body)]:
        yield f"the lifetimes of {listed(slow)} are rough, as a revolution takes 3 days or more"
