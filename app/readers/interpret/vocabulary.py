"""What headers, titles and cells mean. The words themselves are in `vocabulary.toml`."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from app.readers.interpret.units import UNITS

_WORDS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_LETTERS = str.maketrans(
    {"œ": "oe", "æ": "ae", "ø": "o", "ł": "l", "ω": "ohm", "%": "percent", "#": "no"}
)
_REMARK = re.compile(r"[(\[][^()\[\]]*[)\]]")
_WKT_POINT = re.compile(r"(?i)\s*point ?z?m? ?\( ?-?[\d.]+ ")
"""Data, although it looks like the header "point" with a remark."""
_LONGEST_HEADER = 60
_NO_SUBJECTS = ("high", "low", "outdated", "blank")
_SUBJECTS = ("results", "other", "cables", "loads", "edges")
"""In a title with words of several subjects, these win, in this order."""


@dataclass(frozen=True)
class Meaning:
    term: str
    """A list's name in the vocabulary."""
    rank: float
    """Of two headers with one term, the lower rank is the likelier."""
    unit: str | None = None
    pairing: str | None = None
    """Of an edge's end: what the header of its other end should have too."""


@lru_cache(maxsize=2**14)
def _key(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).casefold().translate(_LETTERS)
    return "".join(filter(str.isalnum, plain))


def key(text: str) -> str:
    """A text without its case, accents, spaces and punctuation."""
    return _key(text[:200])


def _listed(lines: list[str]) -> list[str]:
    return [key(word) or word for line in lines for word in line.split()]


@cache
def words(section: str, name: str) -> dict[str, int]:
    """A list of the vocabulary as `key` spells it, with each word's rank."""
    return {word: at for at, word in enumerate(dict.fromkeys(_listed(_WORDS[section][name])))}


def pairs(name: str) -> list[tuple[str, str]]:
    halves = (pair.partition("/") for line in _WORDS["ends"][name] for pair in line.split())
    return [(key(first), key(second)) for first, _, second in halves]


def words_in(text: str) -> list[str]:
    """The words and numbers of a header or a title, as `key` spells them."""
    spaced = re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFC", text[:300]))
    return list(map(key, re.findall(r"[^\W\d_]+|\d+", spaced)))


def meanings(header: str) -> tuple[Meaning, ...]:
    """All that a header could mean. Its table decides among them."""
    if "(" in header and _WKT_POINT.match(header):
        return ()
    found = _meanings(key(header))
    if not found and (bare := _REMARK.sub("", header[:200])) != header:
        # What is in brackets is a remark, or a unit that we do not know.
        found = tuple(replace(m, rank=m.rank + 2000) for m in _meanings(key(bare)))
    return found


@lru_cache(maxsize=2**14)
def _meanings(name: str) -> tuple[Meaning, ...]:
    if name.isdigit() or len(name) > _LONGEST_HEADER:
        return ()
    found = list(_whole_headers().get(name, ()))
    for term, match in _patterns():
        if parts := match.fullmatch(name):
            found.append(_meaning_of(term, parts))
    if (energy := _energy().fullmatch(name)) and energy["unit"] in UNITS["yearly_energy"]:
        is_yearly = energy["before"] or energy["after"] or len(energy["unit"]) > len("kwh")
        found += [Meaning("yearly_energy", 0, energy["unit"])] if is_yearly else []
    for at in range(1, len(name)):
        for quantity, rank in _quantities().get(name[:at], ()):
            rest = name[at:]
            for unit in (rest, *(rest.removeprefix(word) for word in words("parts", "in"))):
                if unit in UNITS[quantity]:
                    found.append(Meaning(quantity, rank - 1000, unit))
                    break
    return tuple(found)


@cache
def _whole_headers() -> dict[str, list[Meaning]]:
    found = defaultdict(list)
    for term in _WORDS["headers"]:
        for word, rank in words("headers", term).items():
            found[word].append(Meaning(term, rank))
    for word, rank in words("parts", "id").items():
        found[word].append(Meaning("id", rank))
    for term, lists in _WORDS["quantities"].items():
        for rank, word in enumerate(_listed(lists["names"])):
            found[word].append(Meaning(term, rank, _unit_within(word, term)))
        for rank, word in enumerate(_listed(lists.get("alone", []))):
            found[word].append(Meaning(term, rank - 500, word))
    for at, (first, second) in enumerate(pairs("pairs")):
        found[first].append(Meaning("from", 500 + at, pairing=f"pair {at}"))
        found[second].append(Meaning("to", 500 + at, pairing=f"pair {at}"))
    return found


def _unit_within(name: str, quantity: str) -> str | None:
    """As in "kv_sec"."""
    return "kv" if "kv" in name and "kv" in UNITS[quantity] else None


@cache
def _quantities() -> dict[str, list[tuple[str, int]]]:
    found = defaultdict(list)
    lists: dict[str, Any]
    for term, lists in _WORDS["quantities"].items():
        for rank, word in enumerate(_listed(lists["names"] + lists.get("with_unit", []))):
            found[word].append((term, rank))
    return found


def _any(*lists: tuple[str, str]) -> str:
    return "(?:" + "|".join(word for found in lists for word in words(*found)) + ")"


@cache
def _energy() -> re.Pattern[str]:
    """Such as "Annual usage (kWh)" and "Verbrauch in kWh/a"."""
    yearly, energy, within = (_any(("parts", name)) for name in ("yearly", "energy", "in"))
    return re.compile(
        f"(?P<before>{yearly})?{energy}?(?P<after>{yearly})?{within}?(?P<unit>[km]wh.*)"
    )


@cache
def _patterns() -> list[tuple[str, re.Pattern[str]]]:
    """Headers that are put together from parts. `word` is the part that carries the meaning."""
    an_id, of = _any(("parts", "id")), _any(("parts", "of"))
    bus = _any(("parts", "bus"), ("parts", "structure"))
    count, consumers = _any(("parts", "count")), _any(("parts", "consumers"))

    def with_id(core: str) -> str:
        return f"(?:{an_id}{of}?)?{core}(?:s?{an_id})?"

    def word(*lists: tuple[str, str]) -> str:
        return f"(?P<word>{_any(*lists)})"

    before = f"(?P<before>{bus}{an_id}?{of}?)?"
    patterns = [(term, with_id(word(("ids", term)))) for term in _WORDS["ids"]]
    patterns += [(term, with_id(word(("parts", term)))) for term in ("bus", "structure")]
    patterns += [
        # "Node" is not "no. de".
        (end, f"(?!{bus}$)" + with_id(f"{before}{word(('ends', end))}(?P<after>{bus})?"))
        for end in ("from", "to", "parent")
    ]
    patterns += [
        (f"numbered {end}", with_id(f"(?P<bus>{bus}){an_id}?(?P<word>{'|'.join(marks)})"))
        for end, marks in zip(("from", "to"), zip(*pairs("numbered"), strict=True), strict=True)
    ]
    for end, axis in product(("from", "to"), "xy"):
        side, coordinate = f"(?:{_any(('ends', end))}|{1 + (end == 'to')})", _any(("headers", axis))
        patterns.append((f"{end}_{axis}", f"{side}{coordinate}|{coordinate}{side}"))
    countable = _any(("parts", "consumers"), ("parts", "countable"))
    counted = _any(("parts", "consumer"), ("parts", "consumers"), ("parts", "countable"))
    tally = "(?:count|anzahl|zahl|antal)"
    network = _any(("ids", "network"), ("ids", "substation"), ("ids", "transformer"))
    each = f"(?:{_any(('parts', 'per'))}{network})?"
    patterns.append(
        ("consumers", f"(?:{consumers}|{count}{of}?{countable}|{counted}{tally}){each}")
    )
    patterns.append(("networks", f"(?:{count}{of}?)?{_any(('parts', 'networks'))}{tally}?"))
    return [(term, re.compile(pattern)) for term, pattern in patterns]


def _meaning_of(term: str, match: re.Match[str]) -> Meaning:
    parts = match.groupdict()
    word = parts.get("word")
    if word is None:
        return Meaning(term, 0)
    if term.startswith("numbered"):
        end = term.split()[1]
        at = [pair[end == "to"] for pair in pairs("numbered")].index(word)
        return Meaning(end, 200 + at, pairing=f"{parts['bus']} {at}")
    section = next(name for name in ("ends", "parts", "ids") if word in _list(name, term))
    rank = words(section, term)[word] + (word != match.string) / 2
    if section != "ends":
        return Meaning(term, rank + 3 * (section == "ids" and term == "bus"))
    bus = parts["before"] or parts["after"]
    return Meaning(term, rank - 100 * bool(bus), pairing="bus" if bus else "")


def _list(section: str, name: str) -> dict[str, int]:
    return words(section, name) if name in _WORDS[section] else {}


@cache
def _title_words() -> dict[str, str]:
    subjects = [name for name in _WORDS["titles"] if name not in _NO_SUBJECTS]
    return {word: subject for subject in subjects for word in words("titles", subject)}


def subject_of(title: str) -> str | None:
    """What a name says that its table holds: a list's name under `titles` in the vocabulary."""
    # In "transformer_7_nodes", the word before the number is part of a name.
    ranked = sorted(pairwise([*words_in(title), ""]), key=lambda pair: pair[1].isdigit())
    subjects = [_title_words()[word] for word, _ in ranked if word in _title_words()]
    if lists_open_points(title):
        return "links"
    if "types" in subjects:
        return "cables" if {"edges", "cables"} & set(subjects) else "other"
    if "services" in subjects and not {"results", "other"} & set(subjects):
        return "services"
    return next((subject for subject in (*_SUBJECTS, *subjects) if subject in subjects), None)


def lists_open_points(title: str) -> bool:
    """Whether its name says that all its switches are open."""
    found = words_in(title)
    phrases = {*found, *map("".join, pairwise(found))}
    return not phrases.isdisjoint(words("hints", "open_points"))


def stem_of(title: str) -> str:
    """What is left of a name without the words for its subject: "north" of "north_loads"."""
    return " ".join(word for word in words_in(title) if word not in _title_words())
