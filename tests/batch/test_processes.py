import os
import signal
import time
from pathlib import Path

import psutil
import pytest


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(process_id):
    try:
        return psutil.Process(process_id).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.usefixtures("mishaps")
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_each_mishap_costs_one_problem(launch, problem_file, strengths, jobs):
    titles = ["", "dies", "chatters", "raises", ""]
    paths = [problem_file(f"{n}.toml", n or 100, title=title) for n, title in enumerate(titles)]
    process = launch("run", *paths, "--json", "--jobs", jobs)
    output, errors = process.communicate()
    died, raised = sorted(errors.splitlines())
    assert process.returncode == 1
    assert strengths(output) == ["100", "2", "4"]
    assert died.startswith("error: 1.toml: the worker process died (signal 9")
    assert raised.startswith("error: 3.toml: internal error")
    assert raised.endswith("RuntimeError: [red]surprise")


def test_the_worst_status_wins(posverify, problem_file, strengths):
    paths = problem_file("a.toml", 1600, extra="size = 3"), "missing.toml", problem_file("b.toml", 1)
    result = posverify("run", *paths, "--json")
    assert result.exit_code == 2
    assert strengths(result.stdout) == ["1600", "1"]


@pytest.mark.usefixtures("mishaps")
def test_ctrl_c_keeps_what_is_finished(launch, problem_file, strengths):
    paths = problem_file("a.toml", 1, title="hangs"), problem_file("b.toml", 2)
    process = launch(
        *("run", *paths, "--jobs", "2", "--out", "out", "--json"),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    )
    wait_until(lambda: Path("hanging").exists() and Path("out/b.json").exists())
    workers = psutil.Process(process.pid).children()
    os.killpg(process.pid, signal.SIGINT)
    output, errors = process.communicate()
    assert process.returncode == 130
    assert errors == "Interrupted with 1 of 2 problems done. Add --resume to go on from here.\n"
    assert strengths(output) == ["2"]
    assert os.listdir("out") == ["b.json"]
    assert [has_ended(worker.pid) for worker in workers] == [True, True]


@pytest.mark.usefixtures("mishaps")
def test_workers_end_when_their_parent_is_killed(launch, problem_file):
    process = launch("run", problem_file("a.toml", title="hangs"), problem_file("b.toml"))
    wait_until(Path("hanging").exists)
    process.kill()
    wait_until(lambda: has_ended(int(Path("hanging").read_text())))


@pytest.mark.usefixtures("mishaps")
@pytest.mark.parametrize("count", [1, 2])
def test_the_time_limit_reaches_each_proof(launch, problem_file, count):
    process = launch("run", *[problem_file("a.toml", title="tells")] * count, "--time-limit", "2.5")
    assert process.communicate()[1].count("the limit is (2.5,)") == count
