import pytest

from orbtour.cli import main


@pytest.mark.slow
def test_every_mission_that_compile_plans_is_possible(capsys):
    assert main(["compile", "--workers", "1"]) == 0
    assert "The kernels are compiled" in capsys.readouterr().out
