"""`--out` and `--resume`. The values of λ are below 2π², where the proof is immediate."""

import errno
import json
from dataclasses import replace
from pathlib import Path

import pytest

from positivity_cli.batch import store
from positivity_cli.certificate import files
from positivity_cli.certificate.decoding import from_json
from positivity_cli.proof.claims import Status
from positivity_cli.prover import pipeline


def contents():
    """The λ that each certificate is about."""
    return {
        path.name: str(dict(files.read(path).problem.parameters)["lambda"]) for path in Path("out").iterdir()
    }


def test_running_again_leaves_one_file(posverify, problem_file):
    for _ in range(2):
        result = posverify("run", problem_file("a.toml", 1), "--out", "out")
        assert (result.exit_code, result.stderr) == (0, "")
    assert contents() == {"a.json": "1"}


def test_an_edited_file_keeps_its_name_and_the_old_certificate_is_kept(posverify, problem_file):
    posverify("run", problem_file("a.toml", 1), "--out", "out")
    result = posverify("run", problem_file("a.toml", 2), "--out", "out")
    found = contents()
    assert found.pop("a.json") == "2"
    ((kept, strength),) = found.items()
    assert strength == "1"
    assert kept in result.stderr


def test_going_back_and_forth_leaves_one_file_a_problem(posverify, problem_file):
    for strength in (1, 2, 1, 2, 1):
        posverify("run", problem_file("a.toml", strength), "--out", "out")
    assert contents()["a.json"] == "1"
    assert sorted(contents().values()) == ["1", "2"]


def test_equal_stems(posverify, problem_file):
    paths = problem_file("x/a.toml", 1), problem_file("y/a.toml", 2), problem_file("z/A.toml", 3)
    for _ in range(2):
        assert posverify("run", *paths, paths[0], "--out", "out").stderr == ""
    found = contents()
    assert found["a.json"] == "1"
    assert sorted(found.values()) == ["1", "2", "3"]
    assert len({name.lower() for name in found}) == 3


def test_sweep_names(posverify, problem_file):
    posverify("run", problem_file("a.toml", extra='[sweep]\nlambda = ["1/3", 0.5, -2]'), "--out", "out")
    assert contents() == {"a_lambda_1over3.json": "1/3", "a_lambda_0.5.json": "1/2", "a_lambda_-2.json": "-2"}


def test_set_never_displaces_another_problem(posverify, problem_file):
    for strength in ("1", "2/3", "1", "2/3"):
        posverify("run", problem_file("a.toml"), "--set", f"lambda={strength}", "--out", "out")
    assert contents() == {"a.json": "1", "a_lambda_2over3.json": "2/3"}


def test_a_very_long_name(posverify, problem_file):
    for strength in (1, 2):
        assert posverify("run", problem_file("é" * 124 + ".toml", strength), "--out", "out").exit_code == 0
    assert sorted(contents().values()) == ["1", "2"]


def test_a_file_that_is_no_certificate_is_left_alone(posverify, problem_file):
    Path("out").mkdir()
    Path("out/a.json").write_text('{"mine": 1}')
    result = posverify("run", problem_file("a.toml", 1), "--out", "out")
    assert Path("out/a.json").read_text() == '{"mine": 1}'
    assert "is not a certificate" in result.stderr
    Path("out/a.json").unlink()
    assert list(contents().values()) == ["1"]


def test_concurrent_processes_lose_nothing(launch, problem_file):
    processes = [launch("run", problem_file(f"{n}/a.toml", n), "--out", "out") for n in (1, 2, 3, 4)]
    assert [process.wait() for process in processes] == [0] * 4
    assert sorted(contents().values()) == ["1", "2", "3", "4"]


def test_the_lock_of_a_killed_process_is_taken_over(posverify, problem_file, monkeypatch):
    monkeypatch.setattr(store, "_STALE_LOCK_SECONDS", 0.05)
    Path("out/.a.lock").mkdir(parents=True)
    posverify("run", problem_file("a.toml", 1), "--out", "out")
    assert contents() == {"a.json": "1"}


def test_resume_reports_a_stored_result_with_its_status(posverify, problem_file, monkeypatch):
    command = "run", problem_file("a.toml", 1600, extra="size = 3"), "--out", "out", "--resume", "--json"
    first = posverify(*command)
    monkeypatch.setattr(pipeline, "prove", lambda problem: pytest.fail("proved again"))
    second = posverify(*command)
    assert (second.exit_code, second.stdout) == (1, first.stdout)


def test_resume_proves_an_edited_problem(posverify, problem_file, strengths):
    posverify("run", problem_file("a.toml", 1), "--out", "out")
    result = posverify("run", problem_file("a.toml", 2), "--out", "out", "--resume", "--json")
    assert strengths(result.stdout) == ["2"]
    assert contents()["a.json"] == "2"


def test_resume_gives_the_plain_name_back_when_an_edit_is_undone(posverify, problem_file):
    for strength in (1, 2, 1):
        posverify("run", problem_file("a.toml", strength), "--out", "out", "--resume")
    assert contents()["a.json"] == "1"


def test_resume_replaces_a_truncated_certificate_and_keeps_its_bytes(posverify, problem_file):
    posverify("run", problem_file("a.toml", 1), "--out", "out")
    truncated = Path("out/a.json").read_bytes()[:60]
    Path("out/a.json").write_bytes(truncated)
    assert posverify("run", "a.toml", "--out", "out", "--resume").exit_code == 0
    (kept,) = Path("out").glob("*.unreadable")
    assert kept.read_bytes() == truncated
    kept.unlink()
    assert contents() == {"a.json": "1"}


def test_a_folder_that_fills_up_stops_the_batch(posverify, problem_file, monkeypatch):
    def write(certificate, path, real=files.write):
        if len(contents_of_out()) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        real(certificate, path)

    def contents_of_out():
        return list(Path("out").glob("*.json"))

    path = problem_file("a.toml", extra="[sweep]\nlambda = [1, 2, 3, 4, 5]")
    with monkeypatch.context() as patch:
        patch.setattr(files, "write", write)
        result = posverify("run", path, "--out", "out")
    assert result.exit_code == 2
    assert "5 problems: 2 no-positive-solution, 1 not saved, 2 not finished." in result.stdout
    assert result.stderr.splitlines() == [
        "error: out/a_lambda_3.json: cannot write: No space left on device",
        "Stopped with 2 of 5 problems done. Mend that, and add --resume to go on from here.",
    ]
    assert posverify("run", path, "--out", "out", "--resume").exit_code == 0
    assert sorted(contents().values()) == ["1", "2", "3", "4", "5"]


def test_a_folder_that_takes_only_empty_files_is_refused_before_proving(launch, problem_file):
    resource = pytest.importorskip("resource")
    process = launch(
        *("run", problem_file("a.toml"), "--out", "out"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)),
        PYTHONDONTWRITEBYTECODE="1",
    )
    output, errors = process.communicate()
    assert (process.returncode, output) == (2, "")
    assert errors.startswith("error: out: cannot write")
    assert contents() == {}


def test_a_hurried_proof_does_not_replace_a_better_one(posverify, problem_file, monkeypatch):
    path = problem_file("a.toml", 1)
    posverify("run", path, "--out", "out")
    good = files.read("out/a.json")
    monkeypatch.setattr(
        pipeline, "prove", lambda *_: replace(good, status=Status.INCONCLUSIVE, reason="time")
    )
    result = posverify("run", path, "--out", "out", "--time-limit", "1")
    assert result.exit_code == 1
    assert "out/a.json proves more" in result.stderr
    assert files.read("out/a.json").status is Status.NO_POSITIVE_SOLUTION


def test_resume_takes_up_a_proof_that_ran_out_of_time(posverify, problem_file):
    path = problem_file("a.toml")
    assert posverify("run", path, "--out", "out", "--time-limit", "1e-4").exit_code == 1
    assert posverify("run", path, "--out", "out", "--resume").exit_code == 0


def test_a_time_out_fails_the_run_even_if_a_solution_is_proved(posverify, problem_file, monkeypatch):
    path, real = problem_file("a.toml"), pipeline.prove
    with monkeypatch.context() as patch:
        patch.setattr(pipeline, "prove", lambda problem, _: replace(real(problem), timed_out=True))
        assert posverify("run", path, "--out", "out", "--time-limit", "1").exit_code == 1
    assert files.read("out/a.json").timed_out
    assert posverify("run", path, "--out", "out", "--resume").exit_code == 0
    assert not files.read("out/a.json").timed_out


@pytest.mark.parametrize(
    ("note", "timed_out"),
    [("The time limit of 2 s was reached. What is listed is proved.", True), ("", False)],
)
def test_a_released_certificate_tells_its_time_out_in_words(note, timed_out):
    stored = Path(__file__).parents[1] / "stored" / "format2" / "lane_emden_ball.json"
    assert from_json({**json.loads(stored.read_text()), "notes": [note]}, "a").timed_out is timed_out
