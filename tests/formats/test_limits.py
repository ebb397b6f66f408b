"""Files past a limit are refused by a process that has too little memory to parse them."""

import gzip
import json
import os
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FIVE_ORDERS, PLP_DATA

from plp_data.formats import json_limits

pytest.importorskip("resource")
MEMORY_CAP = 650 * 10**6


def refusal(*arguments):
    done = subprocess.run(
        ["sh", "-c", f'ulimit -v {MEMORY_CAP // 1024} && exec "$@"', "sh", *PLP_DATA, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    assert done.returncode == 3, done.stderr
    return done.stderr


def changed(**changes):
    return json.dumps(FIVE_ORDERS | changes)


def products(count):
    return [{"name": name} for name in ["A", "B", *map(str, range(count - 2))]]


def too_many_orders():
    return changed(orders=["@"]).replace('"@"', ",".join([json.dumps(FIVE_ORDERS["orders"][0])] * 2_000_001))


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (too_many_orders, "2,000,000 orders"),
        (lambda: "[" + "{}," * 30_000_000 + "{}]", "2,000,000 orders"),
        (lambda: "1\n" * 2_000_001, "2,000,000"),
        (lambda: "1\n" * 30_000_000, "2,000,000"),
        (lambda: "11," * 20_000_000, "2,000,000"),
        (lambda: changed(periods=10_001), "10,000"),
        (lambda: changed(products=products(100_001)), "100,000"),
        (lambda: changed(periods=10_000, products=products(2001)), "20,000,000"),
        (lambda: changed().replace('"demand": 4', f'"demand": {10**12 + 1}'), "1,000,000,000,000"),
        (lambda: changed(source={"a": "@"}).replace('"@"', "[" * 31 + "]" * 31), "32 levels"),
        (lambda: "[" * 1_000_000, "32 levels"),
    ],
)
@pytest.mark.slow
def test_each_limit_is_named(tmp_path, text, limit):
    (tmp_path / "big").write_text(text())
    assert f"limit of {limit}" in refusal("validate", tmp_path / "big")


@pytest.mark.slow
def test_a_gzip_bomb_is_refused(tmp_path):
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b" " * 10**7) * 400)
    assert "512 MB" in refusal("info", tmp_path / "bomb.gz")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.json").open("wb") as stream:
        stream.truncate(10**9)
    assert "512 MB" in refusal("info", tmp_path / "huge.json")


def test_nesting_at_the_limit_is_allowed(run, tmp_path):
    (tmp_path / "deep.json").write_text(changed(source={"a": "@"}).replace('"@"', "[" * 30 + "]" * 30))
    assert run("validate", "deep.json").code == 0


@given(st.lists(st.text('\\"[],x'), min_size=1), st.integers(1, 9))
def test_brackets_in_strings_do_not_count_wherever_a_chunk_ends(texts, chunk):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(json_limits, "_CHUNK", chunk)
        marks = b"".join(json_limits._marks_outside_strings(json.dumps(texts)))
    assert marks == b"[" + b"," * (len(texts) - 1) + b"]"
