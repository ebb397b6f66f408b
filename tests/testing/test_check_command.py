import shlex
import sys

import pytest

from plp_data import Instance, read_instance
from plp_data.testing import CheckFailed, check_solver


def python(code, *words):
    return [sys.executable, "-S", "-c", code, *words]


def check(run, words, *options):
    return run("check", "--command", shlex.join(words), "--examples", 15, "--json", *options)


ALL_IN_ONE = "import json, sys; print([1] * len(json.load(sys.stdin)['orders']))"


def test_without_placeholders_the_standard_streams_are_used(run, tmp_path):
    assert check(run, python(ALL_IN_ONE)).json["passed"]
    assert not list(tmp_path.iterdir())


def test_a_failure_leaves_its_instance_and_a_command_that_repeats_it(run, tmp_path):
    outcome = check(run, python(ALL_IN_ONE), "--exact")
    assert outcome.code == 1
    assert read_instance(tmp_path / outcome.json["instance"]).k == outcome.json["orders"] == 2
    again = run(*shlex.split(outcome.json["repeat"])[1:])
    assert again.code == 1
    assert outcome.json["expected"] in again.out


@pytest.mark.parametrize(
    ("words", "kind", "detail"),
    [
        (python("raise KeyError('oops')"), "crash", "oops"),
        (python("import os; os.abort()"), "crash", "signal"),
        (python("import sys; sys.stdout.buffer.write(bytes(range(256)))"), "bad output", ""),
        (python("pass", "{solution}"), "bad output", "no such file"),
        (python("import sys; open(sys.argv[1], 'w'); print(1)", "{instance}"), "changed instance", ""),
    ],
)
def test_misbehaviour_is_a_fault(run, words, kind, detail):
    outcome = check(run, words)
    assert (outcome.code, outcome.json["kind"], outcome.json["orders"]) == (1, kind, 1)
    assert detail in outcome.json["got"]


def test_placeholders_are_filled_and_no_shell_sees_them(run, tmp_path):
    code = f"import sys; open('seen', 'w').write(repr(sys.argv[1:])); {ALL_IN_ONE}"
    check(run, python(code, "-t={time_limit}", "{seed}", "$(touch x); *", "{kept}"), "--seed", 9)
    assert (tmp_path / "seen").read_text() == repr(["-t=1", "9", "$(touch x); *", "{kept}"])


@pytest.mark.parametrize(
    "text", ["", "no-such-program", "cat {instance} > {solution}", "cat {instnace}", "cat 'a"]
)
def test_a_command_that_cannot_be_meant_is_wrong_usage(run, text):
    assert run("check", "--command", text).code == 2


def test_a_command_is_checked_from_python_too():
    with pytest.raises(CheckFailed) as caught:
        check_solver(shlex.join(python(ALL_IN_ONE)), exact=True, instance=Instance(periods=2, demands=[1, 1]))
    assert caught.value.kind == "not optimal" and "scores 0" in caught.value.expected
