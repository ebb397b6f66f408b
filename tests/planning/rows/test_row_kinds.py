"""Totals, notes, headers, continuation lines and --where. In these books, a bar ends a line."""

import random
from itertools import groupby

import pytest

from plp_data import InputError, ParameterError

HEAD = "Order,Product,Quantity,Due date|"
A, B, C = "2027-01-07", "2027-01-14", "2027-01-21"
BOLTS, NUTS = f"1,Bolt,40,{A}|2,Bolt,30,{B}|", f"3,Nut,15,{A}|4,Nut,24,{C}|"
LOAD = [40, 30, 15, 24]


@pytest.mark.parametrize("skip_invalid", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD}{BOLTS}{NUTS},,109,",
        f"{HEAD},,109,|{BOLTS}{NUTS}",
        f"{HEAD}{BOLTS},Bolt,70,|{NUTS},Nut,39,|,,109,",
        f"{HEAD},All,109,|,Bolt,70,|{BOLTS},Nut,39,|{NUTS}".replace("All", "Total"),
        f"{HEAD},Screws,70,|{BOLTS},Others,39,|{NUTS}",
        f"{HEAD}Acme (2),,70,|{BOLTS}Bolton (2),,39,|{NUTS}",
        f"{HEAD}{BOLTS},Sous-total,70,{B}|{NUTS},Sous-total,39,{C}|,Total général,109,",
        f"{HEAD}{BOLTS}Total for Bolt,Bolt,70,|{NUTS}Total for Nut,Nut,39,",
        f"{HEAD}{BOLTS},Total week 1,70,|{NUTS},Total week 2,39,",
        f"{HEAD}{BOLTS}*,Bolt,70,|{NUTS}*,Nut,39,|**,,109,",
        f"{HEAD}{BOLTS}{NUTS}5,Total,109,",
        f"{HEAD}{BOLTS},Carried forward,70,|{HEAD},Brought forward,70,|{NUTS},Total,109,",
        f"{HEAD}{BOLTS}{NUTS}Total,,,",
        f"{HEAD}{BOLTS}{NUTS}Record count,,4,",
        f"{HEAD}{BOLTS}{NUTS}Printed by:,JSMITH,,|Page 1 of 1|*** End of report ***",
        f"Orders,page 1|{HEAD}{BOLTS}Orders,page 2|{HEAD.upper()}{NUTS}",
        f"{HEAD}Week 1|{BOLTS}# checked, twice, by us|Week 2|{NUTS}",
        f"{HEAD},Bolt,,|{BOLTS},Nut,,|{NUTS}",
        f"{HEAD}No.,code,(pcs),|{BOLTS}{NUTS}",
        f"Sales,Product,Order,Due|order,,quantity,date|{BOLTS}Sales,Product,Order,Due|order,,quantity,date|{NUTS}",
        f"Auftrag,Artikel,Menge,Termin|{HEAD}{BOLTS}{NUTS}",
        "Product,Quantity|Bolt,40|Bolt,30|Bolt Total,70|Nut,15|Nut,24|Nut Total,39|Grand Total,109",
        "Product,Quantity|Bolt,40|Pin,30|Nut,15|Rod,24|,109",
        "Product,Quantity|Bolt,40|Pin,30|Nut,15|Rod,24|Rows,4",
        "Product,Quantity|Bolt,40|Pin,30|Nut,15|Rod,24|4 rows selected.",
        "Product,Quantity|Small (2),70|Bolt,40|Pin,30|Large (2),39|Nut,15|Rod,24",
        "Customer,Product,Quantity|X,Bolt,40|X,Pin,30|X Total,,70|Y,Nut,15|Y,Rod,24|Y Total,,39",
    ],
)
def test_what_is_no_order_is_left_out_without_a_warning(read, text, skip_invalid):
    book = read(text, skip_invalid=skip_invalid)
    assert (book.instance.demands.tolist(), book.warnings) == (LOAD, [])


@pytest.mark.parametrize(
    ("text", "load"),
    [
        ("Product,Quantity|Soap,60|Total Care,60|Gel,120", [60, 60, 120]),
        ("Product,Quantity|Rod (2),10|Rod (3),10|Pin,20", [10, 10, 20]),
        (f"{HEAD}{BOLTS}3,Total Care,70,{C}", [40, 30, 70]),
        (f"{HEAD}{BOLTS}3,Bolt,70,", [40, 30, 70]),
        (f"{HEAD}{BOLTS}3,Total,9,{C}", [40, 30, 9]),
        (f"{HEAD}1,Frame,18,{A}|,Fork,18,|,Stem,36,|2,Fork,36,{B}", [18, 18, 36, 36]),
        (f"{HEAD}1,Soap,18,{A}|,Total Care,18,|2,Gel,5,{B}|,Soap,7,", [18, 18, 5, 7]),
        (f"Customer,{HEAD}Acme,1,Oil,5,{A}|Acme,2,Oil,6,{A}|Total,3,Oil,11,", [5, 6, 11]),
    ],
)
def test_an_order_that_resembles_a_total_stays(read, text, load):
    book = read(text)
    assert (book.instance.demands.tolist(), book.skipped, book.warnings) == (load, {}, [])


@pytest.mark.parametrize(
    ("text", "load", "warning"),
    [
        (f"{HEAD}{BOLTS}Total,,99,", [40, 30], "row 4: left out as a total, but"),
        (f"{HEAD}{BOLTS},Bolt Total,71,", [40, 30], "row 4: left out as a total, but"),
        (f"{HEAD}{BOLTS},Bolt,70,", [40, 30], "row 4: left out as a total, being"),
        (f"{HEAD}{BOLTS},Screws,70,", [40, 30, 70], "row 4: read as an order"),
        (f"{HEAD}{BOLTS},zinc plated,,", [40, 30], "row 4: text alone"),
    ],
)
def test_a_guess_is_a_warning_and_an_error_if_strict(read, text, load, warning):
    book = read(text, skip_invalid=True)
    assert book.instance.demands.tolist() == load
    assert [found[: len(warning)] for found in book.warnings] == [warning]
    with pytest.raises(InputError, match=warning):
        read(text, strict=True)


@pytest.mark.parametrize("line", [f"9,Bolt,,{A}", f"9,,70,{A}", "9,Pin,,", "9", ",,12,", f"9,Pin,many,{A}"])
def test_a_faulty_order_is_not_taken_for_a_note_or_a_total(read, line):
    with pytest.raises(InputError, match="row 4: "):
        read(f"{HEAD}{BOLTS}{line}|{NUTS}")


@pytest.mark.parametrize("total", ["", "{}"])
def test_lines_inherit_from_a_heading(read, total):
    first, second = total.format(70), total.format(39)
    book = read(f"{HEAD}7,,{first},{B}|,Bolt,40,|,Pin,30,|8,,{second},{A}|,Nut,15,|,Rod,24,")
    assert book.instance.ids == ("7", "7#2", "8", "8#2")
    assert (book.instance.priorities.tolist(), book.instance.demands.tolist()) == ([1, 1, 2, 2], LOAD)


STATUSES = (
    "Order,Status,Plant,Item,Qty|1,Open,P1,A,1|2,Cancelled,P1,A,2|,,,B,4|3,On hold,P2,A,8|4,open,P2,A,16"
)


@pytest.mark.parametrize(
    ("where", "load", "cures"),
    [
        (None, 31, ["where=['Status!=Cancelled', 'Status!=On hold']", "where=['Plant=P1']"]),
        ("status=OPEN", 17, ["where=['Plant=P1']"]),
        (["Status!=Cancelled", "3=P1"], 1, []),
        (["Status=Open", "Status=On hold", "Plant = P2"], 24, []),
        (["Status!=Canceled", "Plant=P1"], 7, ['did you mean "Cancelled"', "rows 3, 4: "]),
    ],
)
def test_where_cures_a_doubt_about_statuses_and_plants(read, where, load, cures):
    book = read(STATUSES, where=where)
    assert book.instance.total_demand == load
    assert all(cure in warning for cure, warning in zip(cures, book.warnings, strict=True))
    assert book.instance.k + len(book.skipped) == 5


@pytest.mark.parametrize(
    ("where", "error"),
    [
        ("Status", ParameterError),
        ("Nope=1", ParameterError),
        ("9=1", ParameterError),
        ("Plant=P3", InputError),
    ],
)
def test_a_condition_that_cannot_hold_is_refused(read, where, error):
    with pytest.raises(error, match="(^|: )where[:=]"):
        read(STATUSES, where=where)


def test_the_command_reports_warnings_and_rows_left_out(run, tmp_path):
    (tmp_path / "b.csv").write_text(f"{STATUSES}|Total,,,,31".replace("|", "\n"))
    command = ["import", "orders", "b.csv", "--periods", 2, "--where", "Plant=P1"]
    assert run(*command, "--strict").code == 3
    assert not (tmp_path / "b.json").exists()
    outcome = run(*command, "--json")
    assert [f"warning: {warning}" for warning in outcome.json["warnings"]] == outcome.err.splitlines() != []
    assert [entry["row"] for entry in outcome.json["skipped"]] == [5, 6, 7]
    assert "--where 'Status!=Cancelled'" in outcome.err
    assert "a line of totals: 7" in run(*command).out


def generated_book(rng):
    """A book in a random layout, and its (product, quantity) pairs. Round quantities invite chance sums."""
    names = rng.sample(["Bolt", "Nut", "Pin", "Total Care", "Rod (2)", "Sum Light"], rng.randint(2, 4))
    draw = rng.choice([lambda: 10 * rng.randint(1, 4), lambda: rng.randint(1, 999)])
    lines = []
    for number in range(101, 101 + rng.randint(2, 9)):
        due = f"2027-01-{rng.randint(10, 28)}"
        lines += [[str(number), rng.choice(names), draw(), due] for _ in range(rng.choice([1, 1, 2, 3]))]
    key = rng.choice([0, 1])
    lines.sort(key=lambda line: line[key])
    first_only, above, noted = (rng.random() < share for share in (0.4 * (key == 0), 0.4, 0.2))
    label = rng.choice([None, "{} Total", "Subtotal", "", "{}", "{} ({})", "*"])
    header, rows = ["Order", "Product", "Quantity", "Due date"], []
    for name, members in groupby(lines, key=lambda line: line[key]):
        group = [list(line) for line in members]
        for line in group[1:] if first_only else ():
            line[0] = line[3] = ""
        if label is not None:
            total = ["", "", sum(line[2] for line in group), ""]
            total[key] = label.format(name, len(group))
            group.insert(0 if above else len(group), total)
        rows += group + [["", "", "", "see our letter"]] * noted + [header] * (rng.random() < 0.1)
    if (grand := rng.choice([None, "", "Total", "Gesamtergebnis"])) is not None:
        total = ["", "", sum(line[2] for line in lines), ""]
        total[rng.choice([0, 1])] = grand
        rows.insert(rng.choice([0, len(rows)]), total)
    kept = rng.choice([[0, 1, 2, 3], [3, 0, 2, 1], [1, 0, 3, 2], [0, 1, 2]] + [[1, 2, 3]] * (key == 1))
    texts = [text for row in [header, *rows] if (text := ",".join(str(row[c]) for c in kept)).strip(",")]
    texts += [f"{len(lines)} rows exported"] * (rng.random() < 0.2)
    return "|".join(texts), [(line[1], line[2]) for line in lines]


def test_the_load_read_is_the_load_written_or_a_warning_says_why_not(read):
    exact = 0
    for seed in range(250):
        text, written = generated_book(random.Random(seed))
        book = read(text, skip_invalid=True)
        is_exact = [(order.product, order.demand) for order in book.instance.orders] == written
        assert is_exact or book.warnings, text
        assert book.instance.k + len(book.skipped) == text.count("|"), text
        exact += is_exact and not book.warnings
    assert exact > 220
