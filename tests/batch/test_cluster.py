import logging
import socket
import sys
from contextlib import closing
from functools import partial

import dask
import pytest
from distributed import LocalCluster

from positivity_cli.batch import connection
from positivity_cli.batch.cluster import Cluster


@pytest.fixture
def scheduler(mishaps, folder):
    with (
        # By default, LocalCluster gives up for good on a worker that a busy machine is slow to restart.
        dask.config.set(
            {"distributed.scheduler.allowed-failures": 0, "distributed.deploy.lost-worker-timeout": "1h"}
        ),
        LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(folder / "dask"),
            preload=[mishaps],
            silence_logs=logging.CRITICAL,
        ) as local,
    ):
        yield local.scheduler_address


def test_a_killed_worker_costs_one_problem(posverify, problem_file, strengths, scheduler):
    titles = ["", "dies", "raises", ""]
    paths = [problem_file(f"{n}.toml", n or 100, title=title) for n, title in enumerate(titles)]
    result = posverify("run", *paths, "--scheduler", scheduler, "--json", "--out", "out")
    assert result.exit_code == 1
    assert strengths(result.stdout) == ["100", "3"]
    assert "error: 1.toml: each worker that took this problem died" in result.stderr
    assert "error: 2.toml: internal error" in result.stderr
    assert posverify("check", "out/0.json", "out/3.json").exit_code == 0


def test_no_scheduler_at_the_address(posverify, problem_file, monkeypatch):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        result = posverify("run", problem_file("a.toml"), "--scheduler", address)
    assert result.exit_code == 2
    assert f"--scheduler {address}: cannot reach a Dask scheduler" in result.stderr


def test_dask_is_not_installed(posverify, problem_file, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = posverify("run", problem_file("a.toml"), "--scheduler", "unused")
    assert result.exit_code == 2
    assert "posverify[cluster]" in result.stderr


def test_unless_queued_a_call_is_pickled_only_when_a_worker_is_free(scheduler):
    """Otherwise the seconds that a piece of a continuation has left would grow stale in the queue."""
    taken = []

    def calls():
        for number in range(3):
            taken.append(number)
            yield partial(abs, number)

    with closing(Cluster(scheduler)) as cluster:
        assert [len(taken) for _ in cluster.results(calls(), queued=False)] == [1, 2, 3]
