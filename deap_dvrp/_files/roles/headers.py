"""Which roles a header suggests."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from ..cells.units import BRACKETS, CURRENCY, LOAD_UNITS, TIME_UNITS, words_of
from .declared import PLACE_ROLES, Role, pattern

_NEGATION = pattern("<negation>")
_LETTER = re.compile(r"[^\W\d_]")


def plain(title: str) -> str:
    return re.sub(r"[\W_]", "", BRACKETS.sub("", title[:200].casefold()))


def outer_words(title: str) -> list[str]:
    return words_of(BRACKETS.sub(" ", title[:200]))


@lru_cache(maxsize=4096)
def all_words(title: str) -> tuple[str, ...]:
    return tuple(words_of(CURRENCY.sub(" money ", title[:200])))


def has_word(pattern: str, words: Sequence[str]) -> bool:
    return bool(pattern) and any(re.fullmatch(pattern, word) for word in words)


def is_negated(title: str, may_be_no: bool = False) -> bool:
    """ "No" may also be short for "number"."""
    words = all_words(title)
    return has_word(_NEGATION, words) or (may_be_no and words[:1] == ("no",) and "of" not in words)


def _without_unit(words: Sequence[str]) -> str:
    if len(words) > 1 and (words[-1] in TIME_UNITS or words[-1] in LOAD_UNITS):
        words = words[: -2 if words[-2] == "in" else -1]
    elif len(words) > 1 and len(words[0]) > 3 and words[0] in TIME_UNITS:
        words = words[words[0] != "second" :]  # As in "Second window", that is no unit.
    return " ".join(words)


def _is_beside_stem(words: str, role: Role) -> bool:
    marks = re.finditer(rf"\b({role.beside})\b", words) if role.stem else ()
    rests = (" ".join((words[: mark.start()] + words[mark.end() :]).split()) for mark in marks)
    return any(re.fullmatch(role.stem, rest) for rest in rests)


def _rank(letters: str, words: str, every: Sequence[str], role: Role) -> int | None:
    names = role.names
    if letters in names:
        rank = names.index(letters)
    elif (bare := words.replace(" ", "")) in names:
        rank = len(names) + names.index(bare)
    elif (
        (role.headers and re.fullmatch(role.headers, words))
        or _is_beside_stem(words, role)
        or (role.has and all(has_word(word, every) for word in role.has))
    ):
        rank = 2 * len(names)
    else:
        return None
    return None if has_word(role.lacks, every) else rank


@lru_cache(maxsize=4096)
def _ranks(title: str, roles: tuple[Role, ...]) -> dict[str, int]:
    def ranks(letters: str, words: Sequence[str]) -> dict[str, int]:
        text = _without_unit(words)
        found = ((role.name, _rank(letters, text, all_words(title), role)) for role in roles)
        return {name: rank for name, rank in found if rank is not None}

    outer, whole = outer_words(title), words_of(title)
    outside = ranks(plain(title), outer)
    if whole == outer:
        return outside
    if inside := ranks("", whole):
        return {name: outside.get(name, rank) for name, rank in inside.items()}
    return {} if is_negated(" ".join(BRACKETS.findall(title[:200]))) else outside


def suggested(title: str, roles: Mapping[str, Role]) -> dict[str, int]:
    """The roles that a header fits; the lower, the better. Below `len(names)` it is one of them to
    the letter. Words in brackets are passed over only if they neither name a role nor negate."""
    return _ranks(title, tuple(roles.values())) if _LETTER.search(title) else {}


def is_named(title: str, role: str) -> bool:
    """Whether a header is one of a role's own names, and not just like them."""
    return plain(title) in PLACE_ROLES[role].names


def candidates(titles: list[str], roles: Mapping[str, Role]) -> dict[str, list[int]]:
    """For each role that has any, the columns that might play it, the likeliest first."""
    found: dict[str, list[tuple[int, int]]] = {}
    for index, title in enumerate(titles):
        for name, rank in suggested(title, roles).items():
            found.setdefault(name, []).append((rank, index))
    return {name: [index for _, index in sorted(ranked)] for name, ranked in found.items()}
