"""What a header, a sheet's name or the text beside a number means, word by word."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from .vocabulary import CONCEPTS, MULTIPLES, UNITS, Unit

_SIGNS = {"€": "eur", "$": "usd", "£": "gbp", "¥": "jpy", "₺": "try", "₹": "inr", "%": "percent", "#": "no", "/": "per"}
_LETTERS = str.maketrans({"ı": "i", "ł": "l", "ø": "o", **{sign: f" {word} " for sign, word in _SIGNS.items()}})
_PHRASES = {
    r"\bpick(ed)? ?up": "pickup",
    r"\bdrop ?off": "dropoff",
    r"\bset up": "setup",
    r"\bship to\b": "shipto",
    r"\bkm per (h|u|hr|hour)\b": "kmh",
    r"\b(number|no|nr) of\b": "count",
    r"\b(post|postal|zip|posta) (code|kodu)\b|\bcod(e|igo) postal\b|\bm 2\b": "postcode",
    r"\bm 3\b": "m3",
    r"\bp a\b": "pa",
    r"\bwgs 84\b": "wgs",
    r"\bper (lat|lon|long|lng)\b": r"\1",
    r"\bper (collection|pickup|return|demand|name|id)": r"\1",
}
_ENDINGS = ("", "s", "n", "e", "en", "es", "er", "x", "i", "u", "si", "su", "lar", "ler", "lari", "leri")
_SHORT_PARTS = {"id", "no", "nr", "km", "kg", "tw", "to", "x", "y", "t", "m"}  # that may begin or end a compound
_PERIODS = {"daily": "day", "weekly": "week", "monthly": "month", "yearly": "year"}


class Meaning(NamedTuple):
    """`concepts` also has such as "load_unit" for a unit, and "per_load" for what it is divided by."""

    concepts: frozenset[str]
    unknown: tuple[str, ...]  # words outside brackets
    remarks: tuple[str, ...]  # numbers, and unknown words in brackets
    unit: Unit | None
    multiple: int
    per: Unit | None
    period: str | None


def plain_words(text: object) -> list[str]:
    """In lower case and without accents. Capitals and digits inside a word start a new one."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", str(text)[:200])
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|\d+", bare.translate(_LETTERS))


def _folded(word: str) -> str:
    """German without umlauts spells ä as ae."""
    return re.sub("(?<=[aou])e(?=.)", "", word)


_WORDS: dict[str, str | Unit] = {
    **{_folded(word): concept for concept, words in CONCEPTS.items() for word in words.split()},
    **{_folded(word): unit for word, unit in UNITS.items()},
}


def _stem(word: str) -> str | None:
    stems = (word.removesuffix(ending) for ending in _ENDINGS)
    return next(
        (s for s in stems if s in _WORDS and (s == word or len(s) >= 4 or len(s) == 3 and word == s + "s")), None
    )


@lru_cache(4096)
def _parts(word: str, inside: bool = False) -> tuple[str, ...] | None:
    """The fewest known words that make up a compound."""
    if (stem := _stem(word)) and (not inside or len(word) > 2 or word in _SHORT_PARTS):
        return (stem,)
    options = []
    for cut in range(1, min(len(word), 25)):
        first = _stem(word[:cut]) if cut > 2 or (word[:cut] in _SHORT_PARTS and not inside) else None
        if first and len(word) > 3 - (word[cut:] == "m") * 2 and (rest := _parts(word[cut:], True)):
            options.append((first, *rest))
    return min(options, key=len, default=None)


def _senses(text: str) -> Iterator[tuple[str, str | Unit | None]]:
    phrase = " ".join(plain_words(text))
    for pattern, replacement in _PHRASES.items():
        phrase = re.sub(pattern, replacement, phrase)
    for word in phrase.split():
        word = word.removesuffix("s") if word.removesuffix("s") in MULTIPLES else word
        parts = None if word in MULTIPLES or len(word) > 50 else _parts(_folded(word))
        yield from [(part, _WORDS[part]) for part in parts] if parts else [(word, None)]


@lru_cache(4096)
def meaning_of(text: str) -> Meaning:
    brackets = r"[(\[][^()\[\]]*[)\]]"
    outside, inside = list(_senses(re.sub(brackets, " ", text))), list(_senses(" ".join(re.findall(brackets, text))))
    concepts, unknown, remarks, units = set[str](), list[str](), list[str](), list[Unit]()
    multiple, per, period, after_per, divisor = 1, None, None, False, 1
    for place, (word, sense) in enumerate(senses := outside + inside):
        before_per = any(later in ("basi", "basina") for later, _ in senses[place + 1 : place + 2])
        if word == "l" and place == len(senses) - 1:
            sense = UNITS["litre"]
        if word == "min" and place < len(outside) - 1 and not after_per:
            sense = "rule"  # a minimum
        if isinstance(sense, Unit) and (after_per or before_per):
            per = sense._replace(factor=sense.factor * divisor)
        elif isinstance(sense, Unit):
            units.append(sense)
        elif sense in _PERIODS or (sense in _PERIODS.values() and (after_per or place >= len(outside) > 0 and units)):
            period = _PERIODS.get(sense or "", sense)
        elif word.isdecimal() and after_per:
            divisor = int(word) or 1
            continue
        elif word in MULTIPLES:
            multiple *= MULTIPLES[word]
        elif sense is None:
            (remarks if word.isdecimal() or place >= len(outside) else unknown).append(word)
        elif sense and sense != "per":
            concepts.add(f"per_{sense}" if after_per or before_per else sense)
        after_per = sense == "per" and word not in ("basi", "basina")
    if any(unit.dimension == "money" for unit in units) and UNITS["m"] in units:
        units, multiple = [unit for unit in units if unit != UNITS["m"]], multiple * 10**6
    concepts |= {f"{unit.dimension}_unit" for unit in units} | ({f"per_{per.dimension}"} if per else set())
    return Meaning(
        frozenset(concepts), tuple(unknown), tuple(remarks), units[-1] if units else None, multiple, per, period
    )
