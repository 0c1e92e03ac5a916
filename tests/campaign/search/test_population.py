"""Which schedules survive."""

from itertools import combinations

from orbtour.campaign.schedule import Schedule, VehicleTour
from orbtour.campaign.search.population import FleetPopulation


def test_a_population_keeps_its_distance_at_first_and_its_best_at_last():
    def schedule(order, cost):
        return Schedule((VehicleTour(order),), 0, cost)

    best, like = schedule((1, 2, 3, 4, 5, 6, 7), 1.0), schedule((1, 2, 3, 4, 5, 7, 6), 2.0)
    unlike, copy = schedule((2, 4, 6, 1, 3, 7, 5), 9.0), schedule((1, 2, 3, 4, 5, 6, 7), 1.5)
    early, late = (
        FleetPopulation(1).with_children([unlike, copy, like, best], 2, done).members
        for done in (0, 1)
    )
    assert (early, late) == ((best, unlike), (best, like))
    assert all(one.distance(other) > 0 for one, other in combinations((best, like, unlike), 2))
