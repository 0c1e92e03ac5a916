"""A campaign on a real Dask scheduler and a real mpiexec, with a worker killed on the way."""

import json
import os
import shutil
import sysconfig

import psutil
import pytest
from command_line import ORBTOUR, PATIENCE_S, running, wait_until
from distributed import Client, LocalCluster

import orbtour
from orbtour.runtime import executors

pytestmark = pytest.mark.slow

MISSION = orbtour.Mission(
    orbtour.read_catalog("example:coplanar-10"), duration_days=2, only=["1", "4", "9"]
)
OPTIONS = {"vehicles": 2, "effort": 1}
WORDS = ["campaign", "example:coplanar-10", "--duration", "2d", "--only", "1,4,9", "--vehicles", 2]
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}


def outcome(campaign):
    return campaign.search.trials, campaign.starts_s, [plan.legs for plan in campaign.plans]


@pytest.fixture(scope="module")
def alone():
    return outcome(orbtour.plan_campaign(MISSION, workers=1, **OPTIONS))


def test_killing_a_dask_worker_changes_nothing(alone):
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
        executors.dask_workers(client.scheduler.address) as workers,
    ):
        victims = [psutil.Process(min(client.run(os.getpid).values()))]

        def kill_once(progress):
            if progress.best and victims:
                victims.pop().kill()

        campaign = orbtour.plan_campaign(MISSION, executor=workers, progress=kill_once, **OPTIONS)
    assert not victims
    assert outcome(campaign) == alone


def test_an_mpi_job_that_lost_a_rank_goes_on_from_its_checkpoint(alone, tmp_path):
    mpiexec = shutil.which("mpiexec", path=sysconfig.get_path("scripts"))
    if not mpiexec:
        pytest.skip("the mpich wheel is not installed")
    argv = [mpiexec, "-hosts", "127.0.0.1", "-n", 2, *ORBTOUR, *WORDS, "--mpi", "--out", tmp_path]
    checkpoint = tmp_path / "checkpoint.json"
    with running(*argv) as job:
        wait_until(checkpoint.exists)
        family = psutil.Process(job.pid).children(recursive=True)
        next(each for each in family if each.environ().get("PMI_RANK") == "1").kill()
        assert job.wait(PATIENCE_S) != 0
    assert json.loads(checkpoint.read_text())["search"]["generation"]["number"] >= 1
    assert not (tmp_path / "campaign.json").exists()
    with running(*argv) as job:
        assert job.wait(PATIENCE_S) == 0, job.stderr.read()
    assert outcome(orbtour.read_campaign(tmp_path)) == alone
