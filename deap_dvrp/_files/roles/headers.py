"""Which roles a header suggests."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from ..cells.units import CURRENCY, LOAD_UNITS, TIME_UNITS, words_of
from .declared import PLACE_ROLES, Role

_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_LETTER = re.compile(r"[^\W\d_]")


def plain(title: str) -> str:
    return re.sub(r"[\W_]", "", _BRACKETS.sub("", title[:200].casefold()))


def outer_words(title: str) -> list[str]:
    return words_of(_BRACKETS.sub(" ", title[:200]))


@lru_cache(maxsize=4096)
def all_words(title: str) -> tuple[str, ...]:
    return tuple(words_of(CURRENCY.sub(" money ", title[:200])))


def has_word(pattern: str, words: Sequence[str]) -> bool:
    return bool(pattern) and any(re.fullmatch(pattern, word) for word in words)


@lru_cache(maxsize=4096)
def _forms(title: str) -> tuple[str, str]:
    """Its letters, and its words without a unit."""
    words = outer_words(title)
    if len(words) > 1 and (words[-1] in TIME_UNITS or words[-1] in LOAD_UNITS):
        words = words[: -2 if words[-2] == "in" else -1]
    elif len(words) > 1 and len(words[0]) > 3 and words[0] in TIME_UNITS:
        words = words[words[0] != "second" :]  # As in "Second window", that is no unit.
    return plain(title), " ".join(words)


def _is_beside_stem(words: str, role: Role) -> bool:
    marks = re.finditer(rf"\b({role.beside})\b", words) if role.stem else ()
    rests = (" ".join((words[: mark.start()] + words[mark.end() :]).split()) for mark in marks)
    return any(re.fullmatch(role.stem, rest) for rest in rests)


def rank(title: str, role: Role) -> int | None:
    """The lower, the better the header fits. Below `len(names)` it is one of them to the letter."""
    (letters, words), names = _forms(title), role.names
    if letters in names:
        return names.index(letters)
    if (bare := words.replace(" ", "")) in names:
        return len(names) + names.index(bare)
    if (role.headers and re.fullmatch(role.headers, words)) or _is_beside_stem(words, role):
        return 2 * len(names)
    every = all_words(title)
    has = role.has and all(has_word(word, every) for word in role.has)
    return 2 * len(names) if has and not has_word(role.lacks, every) else None


def is_named(title: str, role: str) -> bool:
    """Whether a header is one of a role's own names, and not just like them."""
    return plain(title) in PLACE_ROLES[role].names


def candidates(titles: list[str], roles: Mapping[str, Role]) -> dict[str, list[int]]:
    """For each role that has any, the columns that might play it, the likeliest first."""
    worded = [(index, title) for index, title in enumerate(titles) if _LETTER.search(title)]
    found = {
        name: sorted((r, index) for index, title in worded if (r := rank(title, role)) is not None)
        for name, role in roles.items()
    }
    return {name: [index for _, index in ranked] for name, ranked in found.items() if ranked}
