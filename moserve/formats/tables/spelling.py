"""One name in several spellings, such as Anna and ANNA."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from moserve.formats.names import folded, unaccented
from schemas.errors import listing, quote
from schemas.problems.grids import Spelling

FEW = 3  # clashes among codes, which look like slips; more of them look like a system

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_WORD = re.compile(r"[^\W\d_]{3}")


@dataclass
class Spellings:
    """Each list holds groups of names, with the likeliest spelling first."""

    same: list[list[str]] = field(default_factory=list)
    doubtful: list[list[str]] = field(default_factory=list)
    different: list[list[str]] = field(default_factory=list)

    def replacements(self) -> dict[str, str]:
        return {other: usual for usual, *others in self.same for other in others}


def loose_form(name: str) -> str:
    if name.endswith(".0") and name[:-2].isdigit():  # as pandas writes a column of numbers that once had a gap
        return name[:-2]
    plain = " ".join(name.lower().split()) if name.isascii() else unaccented(name.translate(_INVISIBLE))
    return plain.replace("’", "'").rstrip(".") or name


def clashes(names: Collection[str]) -> list[list[str]]:
    """Among names that all differ."""
    forms = [name if (form := loose_form(name)) == name else form for name in names]  # with no copies of names
    if len(set(forms)) == len(forms):
        return []
    groups: dict[str, list[str]] = {form: [] for form, count in Counter(forms).items() if count > 1}
    for name, form in zip(names, forms, strict=True):
        if form in groups:
            groups[form].append(name)
    return list(groups.values())


def compare_spellings(names: Sequence[str], partners: Sequence[object] | None, stated: Spelling | None) -> Spellings:
    """No name may have the same partner twice, so two spellings that have all the same partners are two names."""
    uses, found = Counter(names), Spellings()
    groups = [] if stated == "exact" else clashes(uses)
    met: dict[str, set[object]] = {name: set() for group in groups for name in group}
    for name, partner in zip(names, partners, strict=True) if met and partners is not None else ():
        if name in met:
            met[name].add(partner)
    for group in groups:
        group.sort(key=lambda name: (name != " ".join(name.split()), name.endswith(".0"), -uses[name], name.isupper()))
        sets = [met[name] for name in group]
        shares_partners = sum(map(len, sets)) > len(set[object]().union(*sets))
        if stated == "loose":
            found.same.append(group)
        elif len(group[0]) == 1 == len(group[-1]):  # as the nodes a and A
            found.different.append(group)
        elif shares_partners:
            (found.different if all(each == sets[0] for each in sets) else found.doubtful).append(group)
        elif loose_form(group[0]).isdigit() or _differ_only_in_looks(group):
            found.same.append(group)
        elif _WORD.search(group[0]) and len(groups) <= len(uses) / 2 and not re.search(r"\d", group[0]):
            found.doubtful.append(group)
        else:
            is_slip = len(groups) <= FEW and uses[group[-1]] == 1 < uses[group[0]]
            (found.doubtful if is_slip else found.different).append(group)
    return found


def described(groups: list[list[str]]) -> str:
    more = f" (and {len(groups) - 1:,} more like them)" if len(groups) > 1 else ""
    return listing(map(quote, groups[0][:4])).replace('", "', '" and "') + more


def warnings_across(tables: Mapping[str, Iterable[str]]) -> list[str]:
    """Warnings about a name that two tables spell differently, so that a model's look-up would miss it."""
    first: dict[str, tuple[str, str]] = {}
    warnings: dict[tuple[str, str], str] = {}
    for table, names in tables.items():
        own = dict.fromkeys(names)
        for name in own:
            other_table, other = first.setdefault(loose_form(name), (table, name))
            if other_table != table and other not in own:
                news = f"{other_table} has {quote(other)} and {table} has {quote(name)}, which count as different."
                warnings.setdefault((other_table, table), news)
    return list(warnings.values())


def _differ_only_in_looks(group: list[str]) -> bool:
    """In spaces, in how Unicode builds a letter, or in the case of whole words. In a code such as aX, case may tell."""
    visible = [name.translate(_INVISIBLE).replace("’", "'") for name in group]
    if len(set(map(folded, visible))) > 1:
        return False
    cased = {tuple(map(str.isupper, filter(str.isalpha, name))) for name in visible}
    words = (word for name in visible for word in re.findall(r"[^\W\d_]+", name))
    is_wordlike = _WORD.search(visible[0]) and all(
        word.isupper() or not re.search(r"[A-Z]{2}|.[A-Z]$", word) for word in words
    )
    return len(cased) == 1 or bool(is_wordlike)
