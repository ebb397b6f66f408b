import gzip
import json
from decimal import Decimal
from fractions import Fraction

import pytest
from support import FIVE_ORDERS, FIVE_PLAN, as_instance

from plp_data import Objective, Solution, read_solution, write_solution

FIVE = as_instance(FIVE_ORDERS)
PAIRS = "1,1\n2,1\n3,3\n4,2\n5,3\n"


def document(assignment='{"1": 1, "2": 1, "3": 3, "4": 2, "5": 3}', extra=""):
    return f'{{"format": "plp-solution/1", {extra} "assignment": {assignment}}}'


FORMS = {
    "keyed": document('{"5": 3, "3": 3.0, "1": 1, "4": 2, "2": 1}'),
    "listed": document("[1, 1, 3, 2, 3]"),
    "bare list": "[1, 1, 3.0, 2, 3]",
    "bare object": '{"5": 3, "3": 3, "1": 1, "4": 2, "2": 1}',
    "records": json.dumps([{"order": j + 1, "period": p} for j, p in enumerate(FIVE_PLAN)][::-1]),
    "lines": "1\n1\n\n3.0\n 2 \n3",
    "one line": "1 1 3 2 3\n",
    "one line with commas": "1, 1, 3, 2, 3,\n",
    "wrapped": "1 1 3\n2 3\n",
    "lines under a title": "Plan for week 3\nperiod\n1\n1\n3\n2\n3\n",
    "numpy.savetxt": "".join(f"{period:.18e}\n" for period in FIVE_PLAN),
    "no header": PAIRS,
    "header": "order,period\n" + PAIRS,
    "unknown header": "Auftrag,Woche\n" + PAIRS,
    "title": "Plan 2026,\n\nOrder ID, Period\n" + PAIRS + ",\n",
    "title without header": "[draft] my plan\n" + PAIRS,
    "semicolons": "sep=;\norder;period\n1;1,0\n2;1\n3;3\n4;2\n5;3\n",
    "title like a header": "Period plan\n" + PAIRS.replace(",", " "),
    "title with a year": "Plan,2026\n" + PAIRS,
    "title with a count": "5 orders\n1\n1\n3\n2\n3\n",
    "title with a comma": "Plan, final\n1 1 3 2 3\n",
    "decimal commas": "1,0\n1,0\n3,0\n2,0\n3,0\n",
    "id beside a sequence": "id,order,period\n1,10,1\n2,20,1\n3,30,3\n4,40,2\n5,50,3\n",
    "tabs": PAIRS.replace(",", "\t"),
    "spaces": "order   period\n" + PAIRS.replace(",", "   "),
    "columns swapped": "period,id\n3,5\n2,4\n3,3\n1,2\n1,1\n",
    "pandas": ",id,period\n0,1.0,1\n1,2.0,1\n2,3.0,3\n3,4.0,2\n4,5.0,3\n",
    "quoted": '"id","note","period"\n"1","a,\nb","1"\n"2","",1\n3,,3\n4,,2\n5,,3\n',
}
SAVED_AS = {
    "utf-8": str.encode,
    "bom crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without bom": lambda text: text.encode("utf-16-be"),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(tmp_path, form):
    for name, save in SAVED_AS.items():
        (tmp_path / name).write_bytes(save(FORMS[form]))
        assert read_solution(tmp_path / name, FIVE).periods.tolist() == FIVE_PLAN


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[0, 0, 2, 1, 2]", "--zero-based"),
        ("[1, 1, 4, 2, 3]", "entry 3: period 4 is outside 1 to 3"),
        (PAIRS[:-4], '1 order missing: "5"'),
        (PAIRS + "9,1\n", 'line 6, order "9": unknown order'),
        ("9,1\n" + PAIRS, 'line 1, order "9": unknown order'),
        (PAIRS + "2,1\n", 'line 6, order "2": the order is repeated'),
        (document('{"1": 1, "2": 1, "3": 3, "4": 2, "5": 3, "1": 1}'), 'order "1": the order is repeated'),
        (document(extra='"assignment": [1, 1, 1, 1, 1],'), 'the key "assignment" is repeated'),
        ("[1, 1, 2.5, 2, 3]", "whole number, got 2.5"),
        ("[true, 1, 3, 2, 3]", "whole number, got true"),
        ("[NaN, 1, 3, 2, 3]", "whole number, got NaN"),
        ("nan\n1\n3\n2\n3\n", 'line 1: the period must be a whole number, got "nan"'),
        ("id,period\n1,1\n2,1\n3,2,5\n4,2\n5,3\n", "line 4: more cells"),
        (document()[:-9], "truncated"),
        (PAIRS[:-2], "truncated"),
        (PAIRS[:-2] + '"3', "truncated"),
        ("1\n1\n3\n", "truncated"),
        ("", "empty"),
        ("9,abc\n" + PAIRS, "unknown order"),
        ("id,order,period\n1,5,1\n2,4,1\n3,3,3\n4,2,2\n5,1,3\n", "could each be"),
        (document(extra='"instance": "other",'), "another instance"),
        (document(extra=f'"instance_sha256": "{"0" * 64}",'), "another instance"),
        ("a,1\nb,1\nc,1\n", "another instance"),
        (json.dumps(FIVE_ORDERS), "swapped"),
        (document().replace("/1", "/2"), "newer version"),
    ],
)
def test_a_fault_gets_exit_3_and_its_cause(run, five, tmp_path, text, cause):
    (tmp_path / "plan").write_text(text)
    outcome = run("score", five, "plan")
    assert (outcome.code, outcome.out) == (3, "")
    assert outcome.err.startswith("error: plan: ")
    assert cause in outcome.err


@pytest.mark.parametrize("form", ["keyed", "bare list", "bare object", "header"])
def test_swapped_arguments_are_recognised(run, five, tmp_path, form):
    (tmp_path / "plan").write_text(FORMS[form])
    outcome = run("score", "plan", five)
    assert outcome.code == 3
    assert "swapped" in outcome.err


def test_several_faults_are_reported_together(run, five, tmp_path):
    (tmp_path / "plan").write_text("1,2.5\n2,0\n2,1\n9,1\n" + "3,1\n" * 10)
    message = run("score", five, "plan").err
    assert all(
        cause in message for cause in ("2.5", "--zero-based", "repeated", "unknown", "missing", "7 more")
    )


def test_zero_based_plans_are_shifted(tmp_path):
    (tmp_path / "plan").write_text("0 0 2 1 2")
    assert read_solution(tmp_path / "plan", FIVE, zero_based=True).periods.tolist() == FIVE_PLAN


def test_ids_that_lost_their_zeros_match_only_where_that_is_unambiguous(tmp_path):
    (tmp_path / "plan").write_text(PAIRS)
    padded = FIVE.replace(ids=["001", "002", "003", "004", "005"])
    assert read_solution(tmp_path / "plan", padded).periods.tolist() == FIVE_PLAN
    with pytest.raises(ValueError, match="unknown order"):
        read_solution(tmp_path / "plan", FIVE.replace(ids=["01", "001", "3", "4", "5"]))


@pytest.mark.parametrize(
    "solution",
    [
        Solution(FIVE_PLAN, objective=Fraction(23, 30), lower_bound=Decimal("0.50"), solver={"time": 0.1}),
        Solution.for_instance(FIVE, FIVE_PLAN, scored_with=Objective("squared")),
        Solution(status="infeasible"),
    ],
)
def test_a_solution_survives_a_round_trip(tmp_path, solution):
    write_solution(solution, tmp_path / "s.json")
    assert read_solution(tmp_path / "s.json") == solution
