"""Which service each object gets, and what a leg says of its tow."""

from dataclasses import replace

from orbtour import Burn, Leg
from orbtour.mission.masses import Allowance, Delivery, Manoeuvre
from orbtour.mission.rules import OrbitGoal, Rules, Stop
from orbtour.mission.service import Release, service_at, usual_service

LOW = OrbitGoal("perigee", 300.0)
TOWING = Rules(
    1e7,
    2,
    start="depot",
    tow=LOW,
    target_mass_kg=100.0,
    stops=(Stop("heavy", 0.0, mass_kg=900.0),),
    stay_dv_km_s=0.01,
)


def test_a_target_is_towed_with_its_own_mass_or_else_the_usual_one():
    assert service_at(TOWING, "heavy").release(5.0) == Release(5.0, 900.0)
    assert service_at(TOWING, "other") == usual_service(TOWING)
    assert usual_service(TOWING).towed_kg == 100.0
    assert usual_service(TOWING).orbit_changes == (LOW,)


def test_nothing_is_done_at_the_start_or_on_an_orbit():
    for id in ("depot", None):
        service = service_at(TOWING, id, kit_kg=30.0)
        assert service.mass_events() == []
        assert service.orbit_changes == ()
        assert service.release(5.0) is None


def test_a_stay_spends_its_allowance_before_it_leaves_its_kit():
    service = service_at(replace(TOWING, tow=None), "heavy", kit_kg=30.0)
    assert service.mass_events() == [Allowance(0.01, "stays"), Delivery(30.0)]
    assert service.towed_kg == 0.0


def test_a_burn_at_the_release_still_pushes_the_target():
    burns = tuple(Burn(t_s, (0.1, 0.0, 0.0)) for t_s in (10.0, 20.0, 900.0))
    leg = Leg("heavy", "other", 10.0, 1000.0, burns, release=Release(20.0, 900.0))
    assert leg.load(TOWING).manoeuvres == [Manoeuvre(0.1, kg) for kg in (900.0, 900.0, 0.0)]
    assert leg.alone_from_s == 20.0
    assert replace(leg, release=None).alone_from_s == 10.0
