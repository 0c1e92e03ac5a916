"""The path that a leg's burns or thrust arcs give, flown in the verifier's integrator."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from orbtour.astro.constants import DAY_S
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.forces.model import ForceModel
from orbtour.dynamics.integrators.taylor.free_flight import fly, sample_flight
from orbtour.dynamics.integrators.taylor.powered import sample_powered_flight
from orbtour.dynamics.motion import Motion
from orbtour.mission.arc_masses import arc_masses_kg
from orbtour.mission.arc_tables import arc_table
from orbtour.mission.plan import Leg
from orbtour.runtime.kernels import Floats

# Thousands of thrust arcs are held in a few stretches, each short enough to be on one orbit.
_LONGEST_PAUSE_S, _STRETCH_S = DAY_S, 4 * DAY_S


class Thrust(NamedTuple):
    """Thrust arcs and the pauses between them, as `sample_powered_flight` takes them."""

    edges_s: Floats
    settings: Floats
    states: Floats  # at each edge


@dataclass(frozen=True)
class Arc:
    """A coast, which may last no time at all; or with `thrust`, a stretch of thrust arcs."""

    start_s: float
    end_s: float
    state: Floats  # at its start, after any burn
    end_state: Floats  # before any burn
    forces: ForceModel
    thrust: Thrust | None = None

    @property
    def orbits(self) -> Floats:
        """A state on each orbit that it coasts on."""
        return self.state[None] if self.thrust is None else self.thrust.states[1::2]

    def states(self, t_s: ArrayLike) -> Floats:
        """One row of position in km and velocity in km/s for each mission time."""
        if self.thrust is None:
            return sample_flight(self.forces, self.state, self.start_s, t_s)
        t_s, (edges_s, settings, known) = np.asarray(t_s, np.float64), self.thrust
        states, order = np.empty((len(t_s), 6)), np.argsort(t_s)
        rising_s = np.maximum(t_s[order], self.start_s)
        first = int(np.searchsorted(edges_s, rising_s.min(initial=self.end_s), "right")) - 1
        # Beyond the last arc, the chaser coasts on.
        edges_s = np.append(edges_s[first:], rising_s.max(initial=self.end_s) + 1.0)
        settings = np.vstack([settings[first:], np.zeros(4)])
        states[order] = sample_powered_flight(
            self.forces, known[first], edges_s, settings, rising_s
        )
        return states

    def parts(self) -> Iterator["Arc"]:
        """Each thrust arc and each coast by itself."""
        if self.thrust is None:
            yield self
        else:
            yield from (
                _part(self.forces, self.thrust, n, n + 1) for n in range(len(self.thrust.settings))
            )


def state_at(path: Sequence[Arc], t_s: float) -> Floats:
    """The state at a time, after any burn at that instant."""
    arc = next((arc for arc in reversed(path) if arc.start_s <= t_s), path[0])
    return arc.states([t_s]).reshape(6)


def arcs(motion: Motion, origin: Body | None, leg: Leg) -> list[Arc]:
    """The coasts of a leg: one before each burn or stretch of thrust, and one after the last."""
    flown: list[Arc] = []
    start_s = leg.depart_s
    state = motion.state(origin, start_s) if origin else np.array(leg.start_state, np.float64)
    if leg.thrust_arcs:
        return _powered(motion.forces, state, leg)
    for end_s, dv_km_s in [*((b.t_s, b.dv_km_s) for b in leg.burns), (leg.arrive_s, (0, 0, 0))]:
        end_state = np.array(_coast(motion.forces, tuple(state.tolist()), start_s, end_s))
        flown.append(Arc(start_s, end_s, state, end_state, motion.forces))
        start_s, state = end_s, end_state + np.array([0, 0, 0, *dv_km_s])
    return flown


@lru_cache(maxsize=4096)
def _coast(forces: ForceModel, state: tuple[float, ...], start_s: float, end_s: float) -> Floats:
    """The designer's check, the verifier, the cautions and the report all fly the same coasts."""
    return fly(forces, np.array(state), start_s, end_s)


def _powered(forces: ForceModel, state: Floats, leg: Leg) -> list[Arc]:
    assert leg.propulsion is not None
    table, (masses_kg, burnt_kg) = arc_table(leg.thrust_arcs), arc_masses_kg(leg)
    edges_s = np.concatenate([[leg.depart_s], table[:, :2].ravel(), [leg.arrive_s]])
    settings = np.zeros((len(edges_s) - 1, 4))
    settings[1::2, :3] = 1e-3 * leg.propulsion.thrust_n * table[:, 2:5] / masses_kg[:, None]
    settings[1::2, 3] = burnt_kg / (table[:, 1] - table[:, 0]) / masses_kg
    whole = Thrust(
        edges_s, settings, sample_powered_flight(forces, state, edges_s, settings, edges_s)
    )
    # The pause before arc n runs from edge 2n to the next.
    parted = table[1:, 0] - table[:-1, 1] > _LONGEST_PAUSE_S
    parted |= np.diff((table[:, 0] - leg.depart_s) // _STRETCH_S) != 0
    if leg.release:
        parted |= np.diff(table[:, 1] <= leg.release.t_s)
    pauses = [0, *(np.flatnonzero(parted) + 1).tolist(), len(table)]
    cuts = [edge for n in pauses for edge in (2 * n, 2 * n + 1)]
    return [_part(forces, whole, first, last) for first, last in pairwise(cuts)]


def _part(forces: ForceModel, whole: Thrust, first: int, last: int) -> Arc:
    """From one edge to another."""
    edges_s, settings = whole.edges_s[first : last + 1], whole.settings[first:last]
    states = whole.states[first : last + 1]
    thrust = Thrust(edges_s, settings, states) if settings.any() else None
    return Arc(float(edges_s[0]), float(edges_s[-1]), states[0], states[-1], forces, thrust)
