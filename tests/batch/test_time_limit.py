"""A time limit holds while a problem is read."""

from positivity_cli.batch import tasks
from positivity_cli.reading.toml import equation


def test_a_formula_that_takes_too_long_to_read_costs_its_file_alone(posverify, problem_file, monkeypatch):
    scope = {"__name__": "positivity_cli.reading.slow", "real": equation.parse_f}
    exec(
        "def parse_f(text, names, *rest):\n    while names['lambda'] == 2:\n        pass\n"
        "    return real(text, names, *rest)",
        scope,
    )
    monkeypatch.setattr(equation, "parse_f", scope["parse_f"])
    files = problem_file("slow.toml", 2), problem_file("quick.toml", 1)
    result = posverify("run", *files, "--time-limit", "0.5", "--summary")
    assert result.exit_code == 1
    assert "slow.toml: the time limit of 0.5 s was reached while" in result.stderr
    assert "2 problems: 1 timed out, 1 " in result.stdout


def test_each_problem_of_a_sweep_is_read_under_a_limit_of_its_own(problem_file, monkeypatch):
    limits = []
    monkeypatch.setattr(tasks, "run_within", lambda seconds, work: (limits.append(seconds), work()))
    path = problem_file("a.toml", extra="[sweep]\nlambda = [1, 2, 3]")
    assert len(list(tasks.plan([path], {}, 7))) == 3
    assert limits[:3] == [7, 7, 7]
