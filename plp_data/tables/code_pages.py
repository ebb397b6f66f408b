"""Telling which legacy code page a table was saved in."""

import re
from itertools import pairwise

from plp_data.model.option_names import option
from plp_data.tables.text import unicode_encoding

_SIGNS = "€£°µ²³½¼¾×§®™–—’‘“”„…«»\xa0"
_WESTERN = ("äöüßé", "éèêëàâçîïôûùœ", "áéíóúñü", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé")
# The earlier wins a tie. Each has the letters of the languages that it serves.
_CODE_PAGES = {
    "cp1252": _WESTERN,
    "mac_roman": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžľôä", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp850": _WESTERN,
    "cp1254": ("çğıöşüİ",),
    "cp1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїє",),
    "cp1253": ("αβγδεζηθικλμνξοπρστυφχψωςάέήίόύώ",),
}
_WORD_WITH_HIGH_BYTES = re.compile(rb"(?<![A-Za-z\x80-\xff])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*+")
_LEAST_FIT = 0.5
# A code page, its script, and the first bytes of its everyday characters. The last has half-width kana.
_ASIAN = (
    ("cp932", "\u3040-\u30ff\u4e00-\u9fff", range(0x81, 0x99)),
    ("euc_jp", "\u3040-\u30ff", range(0xA1, 0xA6)),
    ("cp949", "\uac00-\ud7a3", range(0xB0, 0xC9)),
    ("gbk", "\u4e00-\u9fff", range(0xB0, 0xD8)),
    ("cp950", "\u4e00-\u9fff", range(0xA4, 0xC7)),
    ("cp932", "\u3040-\u30ff\u4e00-\u9fff\uff66-\uff9f", range(0x81, 0xE0)),
)


def table_encoding(data: bytes) -> str:
    """Return the encoding of a table's bytes.

    That is Unicode where the bytes allow it, and else the code page in which most words look like those of
    some language.
    """
    encoding = unicode_encoding(data)
    if encoding != "utf-8":
        return encoding
    if data.isascii():
        return encoding
    # Text that is mostly UTF-8 is damaged or truncated, and is not to be read as something else.
    lenient = data.decode(errors="replace")
    damaged = lenient.count("\ufffd")
    if 2 * damaged <= len(lenient) - len(lenient.encode("ascii", errors="ignore")):
        return encoding
    if b"\xc4" * 8 in data or b"\xcd" * 8 in data:  # the rules of a frame drawn under DOS
        return "cp850"
    words = list(dict.fromkeys(word[:40] for word in _WORD_WITH_HIGH_BYTES.findall(data)))[:300]
    fits = {
        name: max(_fit(words, name, letters) for letters in languages)
        for name, languages in _CODE_PAGES.items()
        if "\ufffd" not in data.decode(name, errors="replace")
    }
    best = max(fits, key=fits.__getitem__)
    # Cyrillic or Greek may pass for Asian text; Asian text read as those has capitals all over.
    texts = (word.decode(best, errors="replace") for word in words)
    is_european = (
        best.startswith("cp125") and fits[best] > 0.95 and all(text[1:] == text[1:].lower() for text in texts)
    )
    if not is_european and (asian := _asian_code_page(data)):
        return asian
    return best if fits[best] >= _LEAST_FIT else encoding


def encoding_doubts(encoding: str) -> list[str]:
    """Return the warnings that are due if this encoding was guessed."""
    if encoding not in {name for name, _, _ in _ASIAN}:
        return []
    return [
        f"The text seems to be in an Asian code page, and is read as {encoding}; if names look wrong, give "
        f"{option('encoding')} (cp932 for Japanese, gbk or cp950 for Chinese, cp949 for Korean), "
        "or save it as UTF-8."
    ]


def _asian_code_page(data: bytes) -> str | None:
    """Return the first Asian code page in which the text is mostly words of everyday characters."""
    for name, script, everyday in _ASIAN:
        try:
            text = data.decode(name)[:100_000]
        except UnicodeDecodeError:
            continue
        foreign = len(text) - len(text.encode("ascii", errors="ignore"))
        in_words = "".join(re.findall(f"[{script}]{{2,}}", text))
        if sum(char.encode(name)[0] in everyday for char in in_words) > 0.7 * foreign:
            return name
    return None


def _fit(words: list[bytes], encoding: str, letters: str) -> float:
    """Return the fraction of words that are plausible. Those of a neighbouring language count for less."""
    is_latin = encoding not in ("cp1251", "cp1253")
    kindred = "".join(_CODE_PAGES[encoding])
    points = 0.0
    for raw in words:
        word = raw.decode(encoding)
        foreign = [char for char in word if not char.isascii() and char not in _SIGNS]
        plain = sum(char.isascii() for char in word)
        script_fits = (plain > 0 or len(foreign) < 3) if is_latin else not plain
        sign_inside = re.search(r"[^\W\d_][^\w’\xa0–—×][^\W\d_]", word)
        capital_inside = any(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word))
        if script_fits and not sign_inside and not capital_inside:
            for alphabet, worth in ((letters, 1.0), (kindred, 0.8)):
                if all(char in alphabet or char.lower() in alphabet for char in foreign):
                    points += worth if foreign or not plain else 0.9 * worth
                    break
    return points / max(len(words), 1)
