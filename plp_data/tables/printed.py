"""Reading lists that were made to be looked at: framed by bars and rules, or aligned by spaces."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from plp_data.tables.delimited import Row

RULE = "a rule"
_SAMPLE_LINES = 300
_BARS = "|│┃║¦"
_BAR = re.compile(rf"(?<!\\)[{_BARS}]|\|(?=\s*$)")
_RULE = re.compile(r"(?=.*(?:[-=_─━═]{3}|\|\s*:?-+:?\s*\|-|:-|-:))[-=_+|:\s\u2500-\u257f]+")
_WORDS = re.compile(r"\S+(?: \S+)*")  # one space does not end a cell
Span = tuple[int, int]


def is_rule(line: str) -> bool:
    return bool(_RULE.fullmatch(line))


def is_framed(lines: list[str]) -> bool:
    sample = [line for line in map(str.strip, lines[:_SAMPLE_LINES]) if line]
    barred = [line for line in sample if _BAR.search(line) and not is_rule(line)]
    framed = sum(line[0] in _BARS and line[-1] in _BARS for line in barred)
    drawn = any(is_rule(line) or line[0] in _BARS[1:] for line in sample)
    return drawn and framed > 1 and 3 * framed >= 2 * len(barred)


def framed_rows(lines: list[str], left_out: dict[int, str]) -> Iterator[Row]:
    sample = [line for line in lines[:_SAMPLE_LINES] if _BAR.search(line) and not is_rule(line)]
    bars = [tuple(bar.start() for bar in _BAR.finditer(line)) for line in sample]
    counts = Counter(map(len, bars))
    # The list is wider than a box of statistics above it, though it may be shorter.
    count = max(counts, key=lambda count: (counts[count] > 1, counts[count] * (count - 1) ** 2))
    usual = Counter(places for places in bars if len(places) == count).most_common(1)[0][0]
    start = next(
        at for at, line in enumerate(lines) if len(_BAR.findall(line)) == count and not is_rule(line)
    )
    while start and _BAR.search(lines[start - 1]) and not is_rule(lines[start - 1]):
        start -= 1
    for number, line in enumerate(lines, start=1):
        if not (text := line.strip()):
            continue
        if is_rule(text):
            left_out[number] = RULE
            continue
        cells = _BAR.split(text)
        if len(line.rstrip()) == usual[-1] + 1 and all(line[place] in _BARS for place in usual):
            cells = [line[left + 1 : right] for left, right in pairwise(usual)]  # a cell may hold a bar
        elif text[0] in _BARS:
            cells = cells[1 : -1 if text[-1] in _BARS else None]
        elif len(cells) < count - 1:
            left_out[number] = "text outside the frame"
            continue
        if number <= start and len(cells) < count - 1:
            left_out[number] = "a box above the list"
        elif any(cells := [cell.strip().replace("\\|", "|") for cell in cells]):
            yield Row(number, cells)


def aligned_columns(lines: list[str]) -> list[Span]:
    """Return where each column begins and ends, or nothing if the lines are not aligned."""
    sample = [line.expandtabs() for line in lines[:_SAMPLE_LINES] if line.strip() and len(line) < 2000]
    for line in filter(is_rule, sample):
        if len(dashes := [run.span() for run in re.finditer(r"[-=─]+", line)]) > 1 and not line.strip("-=─ "):
            return dashes
    sample = [line for line in sample if not is_rule(line) and not line.startswith(("# ", "//"))]
    spans = [[words.span() for words in _WORDS.finditer(line)] for line in sample]
    counts = Counter(len(line) for line in spans if len(line) > 1)
    if counts.total() < max(2, len(sample) / 2):
        return []
    usual = max(counts, key=lambda count: (counts[count], count))
    # Where every line has as many words, each word is a cell, however they are padded.
    if len({len(line.split()) for line in sample}) == 1 and (usual < 3 or counts[usual] < len(sample)):
        return []
    typical = [line for line in spans if len(line) == usual]
    columns, fitting = typical[len(typical) // 2], 0
    for cells in sorted(spans, key=len, reverse=True):
        # A title runs across the gaps between columns, and has no say.
        joined = _joined(columns + cells)
        if (
            len(cells) > 1
            and len(joined) >= len(columns)
            and (len(cells) >= usual or len(joined) == len(columns))
        ):
            columns, fitting = joined, fitting + 1
    return columns if 2 * fitting > counts.total() and len(columns) <= max(counts) + 2 else []


def _joined(spans: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


def aligned_rows(lines: list[str], columns: list[Span], left_out: dict[int, str]) -> Iterator[Row]:
    gaps = [(before[1], after[0]) for before, after in pairwise(columns)]
    for number, line in enumerate(map(str.expandtabs, lines), start=1):
        if is_rule(line):
            left_out[number] = RULE
        elif line.strip():
            line = line.ljust(columns[-1][1])
            cuts = [
                max(line.rfind("  ", *gap), line.rfind(" ", *gap) if gap[1] - gap[0] < 3 else -1)
                for gap in gaps
            ]
            if -1 in cuts or line.startswith(("# ", "//")) and line[2:3] != " ":
                yield Row(number, _WORDS.findall(line))
            else:
                yield Row(number, [line[start:end].strip() for start, end in pairwise([0, *cuts, len(line)])])
