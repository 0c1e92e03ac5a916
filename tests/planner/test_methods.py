"""What the log says of the method that plans a mission."""

import pytest

import orbtour
from orbtour.planner.methods import planner_for


@pytest.mark.parametrize(
    ("thrust_n", "designer"), [(None, "CoplanarDesigner"), (1.0, "ThrustDesigner")]
)
def test_the_designer_that_is_named_is_the_one_of_the_propulsion(thrust_n, designer):
    mission = orbtour.Mission(
        orbtour.read_catalog("example:coplanar-10"),
        duration_days=30,
        spacecraft=orbtour.Spacecraft(500, 1500, thrust_n=thrust_n),
    )
    planner = planner_for("default")
    assert planner.describe(planner.set_up(mission)).endswith(f"designed by {designer}")
