"""Chains, as far as accounts' names show them: "ACME STORES #12 / LEEDS" is a site of Acme Stores.

A name is a brand followed by what marks the site: a store number, or a place after a separator.
Shared words alone make no chain, since a wrong parent misleads more than a missing one.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from db.common.text import strip_accents

FEWEST_NUMBERS, FEWEST_PLACES = 2, 3  # different ones, that make a brand a chain
FEWEST_NUMBERS_IF_COMMON = 3  # for a brand of common words only, which places never make one
COMMON_FROM = 5  # a word that follows so many different first words is a trade, not a name
MAIN_SPELLING = 2 / 3  # of the sites: a brand that so many bear names the chain
MANY_FORMATS = 3  # a chain with so many longer brands also owns the unmarked names that extend it

# A store number, such as "#12", "No. 12", "T-0069" or "0559"; else a separator before a place.
NUMBER = re.compile(r"(?i)(?:#|\s(?:no|nr|n°)\.?)\s*(\d+)")
BARE_NUMBER = re.compile(r"\s(?:[A-Za-z]-?)?(\d+)(?=$|[\s/(,-])")
SEPARATOR = re.compile(r"(\s/|/\s|\s?[(|]|\s[-–—]\s?|[-–—]\s)\s*(?=\w)")
# fmt: off
ENDINGS = frozenset((  # legal forms, and words that only announce the store number
    "inc", "llc", "llp", "ltd", "limited", "plc", "co", "corp", "company", "gmbh", "ag", "kg", "bv",
    "nv", "sa", "sas", "sarl", "srl", "spa", "ab", "as", "store", "stores", "branch", "site",
    "unit", "filiale", "magasin", "tienda", "and",
))
COMMON_WORDS = ENDINGS | {
    "the", "a", "of", "der", "die", "das", "le", "la", "les", "el", "de", "st", "mr", "mrs", "ms",
    "dr", "shop", "market", "mart", "outlet", "express", "liquor", "wine", "food", "foods", "hotel",
    "restaurant", "cafe", "bar", "pharmacy", "apotheke", "school", "clinic", "hospital", "city",
    "county", "main", "street", "new", "old", "north", "south", "east", "west", "super", "quick",
    "highway", "route", "studio", "garage", "club", "station",
}
PLACEHOLDERS = frozenset((  # what numbered or anonymised accounts are called
    "customer", "cust", "client", "account", "acct", "buyer", "debtor", "member", "household",
    "user", "guest", "visitor", "dealer", "reseller", "retailer", "partner", "firm", "business",
    "test", "unknown", "anonymous", "cash", "kunde", "firma", "debitor", "cliente", "klant", "kund",
))
EMPTY_WORDS = ENDINGS | PLACEHOLDERS | {"the", "der", "die", "das", "und", "les", "mrs"}
# fmt: on

Brand = tuple[str, ...]  # its words, folded


class SiteName(NamedTuple):
    brand: Brand
    spelling: str  # of the brand
    number: str | None
    place: str | None

    @property
    def marked(self) -> bool:
        return bool(self.number or self.place)


def infer_chains(names: Sequence[str], ids: Sequence[str]) -> list[str | None]:
    """Each account's chain, or None."""
    sites = [read_site(name, id_) for name, id_ in zip(names, ids, strict=True)]
    by_brand: dict[Brand, list[SiteName]] = defaultdict(list)
    for site in sites:
        by_brand[site.brand].append(site)
    common = _common_words(by_brand)
    chains = {brand for brand, own in by_brand.items() if _is_chain(brand, own, common)}
    formats = Counter(_roots(brand, chains)[0] for brand in chains)

    def chain_of(site: SiteName) -> Brand | None:
        """The shortest chain that the name begins with, where that is safe to assume."""
        for root in _roots(site.brand, chains):
            if root == site.brand or formats[root] > MANY_FORMATS:
                return root
            if not common.issuperset(root) and (site.marked or len(root) > 1):
                return root
        return None

    roots = [chain_of(site) for site in sites]
    members: dict[Brand, list[SiteName]] = defaultdict(list)
    for site, root in zip(sites, roots, strict=True):
        if root:
            members[root].append(site)
    titles = {root: _title(root, own) for root, own in members.items()}
    return [titles[root] if root else None for root in roots]


def read_site(name: str, account_id: str) -> SiteName:
    number = NUMBER.search(name) or BARE_NUMBER.search(name)
    separator = SEPARATOR.search(name)
    end = min((found.start() for found in (number, separator) if found), default=len(name))
    spelling = " ".join(name[:end].split()).rstrip(" ,-/")
    brand = _words(spelling)
    while brand and brand[-1] in ENDINGS:
        brand.pop()
    place = " ".join(_words(name[separator.end() :])) if separator else None
    if separator and len(brand) == 1 and separator[1].strip() not in "/(|":
        place = None  # "Miller - Bakery" and "Miller - Roofing" share only a surname
    digits = number[1].lstrip("0") if number else None
    if number and number.re is BARE_NUMBER and digits == re.sub(r"\D", "", account_id).lstrip("0"):
        digits = None  # the account's own number, which says nothing of a chain
    return SiteName(tuple(brand), spelling, digits, place)


def trade_words(name: str) -> list[str]:
    """The words of a name that may say what the account is, such as "Dental"; once each."""
    words = re.findall(r"[^\W\d_]{3,}", read_site(name, "").spelling)
    return list(dict.fromkeys(w.capitalize() for w in words if w.casefold() not in EMPTY_WORDS))


def _words(text: str) -> list[str]:
    folded = strip_accents(text.casefold()).replace("&", " and ")
    return re.findall(r"\w+", re.sub(r"['’`.-]", "", folded))


def _common_words(brands: Iterable[Brand]) -> frozenset[str]:
    """Also the words of this company's own trade, such as "tobacco" or "dental"."""
    pairs = {(word, brand[0]) for brand in brands for word in brand[1:]}
    uses = Counter(word for word, _ in pairs)
    return COMMON_WORDS | {word for word, count in uses.items() if count >= COMMON_FROM}


def _is_chain(brand: Brand, sites: list[SiteName], common: frozenset[str]) -> bool:
    if len(sites) < FEWEST_NUMBERS or not PLACEHOLDERS.isdisjoint(brand[-1:]):
        return False
    numbers = {site.number for site in sites} - {None}
    if common.issuperset(brand):
        return len(brand) > 1 and len(numbers) >= FEWEST_NUMBERS_IF_COMMON
    marks = {site.number or site.place for site in sites if site.marked}
    return len(numbers) >= FEWEST_NUMBERS or len(marks) >= FEWEST_PLACES


def _roots(brand: Brand, chains: set[Brand]) -> list[Brand]:
    return [brand[:end] for end in range(1, len(brand) + 1) if brand[:end] in chains]


def _title(root: Brand, sites: list[SiteName]) -> str:
    """The chain's name as most of its sites spell it, out of capitals."""
    spelling, count = Counter(site.spelling for site in sites).most_common(1)[0]
    if count < MAIN_SPELLING * len(sites):
        spelling = Counter(s.spelling for s in sites if s.brand == root).most_common(1)[0][0]
    if not spelling.isupper():
        return spelling
    # A word without vowels, such as BP, is an abbreviation.
    return re.sub(
        r"[^\W\d_][\w'’]*",
        lambda word: word[0].capitalize() if re.search("[AEIOUY]", word[0]) else word[0],
        spelling,
    )
