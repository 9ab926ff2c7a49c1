"""Whether a file says that a zone is to be kept out of, or stayed inside.

No list of words is complete. So words never turn a zone round: where they contradict the base's
place the start is refused, and `no_fly` needs none of them.
"""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from lifeline_ros.terrain.zones.shape import Rule, Statement, plain

_CODES = {
    # The kinds of zone in ED-269 and ED-318. All but the last need somebody's leave.
    "prohibited": Rule.KEEP_OUT,
    "req authorisation": Rule.KEEP_OUT,
    "req authorization": Rule.KEEP_OUT,
    "conditional": Rule.KEEP_OUT,
    "uspace": Rule.KEEP_OUT,
    "no restriction": Rule.FREE,
}
_KEEP_OUT = re.compile(
    r"\b(keep ?out|stay ?out|no ?(fly|flight|drone|uas|go\b)|do not fly|nfz\b|frz\b|off limits"
    r"|exclu(sion|ded?\b)|restrict|prohib|forbid|danger (area|zone)|ed ?[rd] ?\d|l[fo] ?[pr] ?\d"
    r"|interdi|vietat|divieto|proibi|restri[nt]|verboden|niet vliegen|zakaz|interzis|запре|禁)"
    r"|verbot|sperr(zone|gebiet|flache|bereich)|flugbeschrank|forbud|kielto|禁"
)
_STAY_INSIDE = re.compile(r"\b((keep|stay) ?(in|inside|within)\b|inclu(sion|de)\b)")
_DENIED = re.compile(r"\b(non|not|no|un|without|outside( of)?( the)?|clear of) (?=\w)(?!fly\b)")
_KIND_KEYS = re.compile(
    r"(\w+ )?(type|restriction|class|category|kind)|zone|fence|rule|status|role"
)
_YES, _NO = ("true", "yes", "1"), ("false", "no", "0")


def statement(name: str, properties: Mapping[str, Any], folder: str = "") -> Statement | None:
    """A property counts before the name, and the name before that of a KML folder."""
    for key, value in properties.items():
        if isinstance(value, str | int) and (rule := _by_property(key, str(value)[:100])):
            return Statement(rule, f"its {plain(key)} is {plain(value)}")
    if rule := _by_words(name):
        return Statement(rule, "its name says so")
    # A folder of "Search area and no-fly zones" says nothing of any one of them.
    if not re.search(r"[&+,]|\b(and|und|et|with|mit)\b", folder) and (rule := _by_words(folder)):
        return Statement(rule, f"it is in the folder '{folder}'")
    return None


@lru_cache(maxsize=1024)
def _by_property(key: str, value: str) -> Rule | None:
    key, value = _words(key), _words(value)
    if _KIND_KEYS.fullmatch(key) and (rule := _CODES.get(value) or _by_words(value)):
        return rule
    if value in _YES:
        return _by_words(key)
    return Rule.KEEP_OUT if value in _NO and key == "inclusion" else None


def _by_words(text: str) -> Rule | None:
    text = _words(text)
    denied = {found.end() for found in _DENIED.finditer(text)}
    out, inside = (
        any(found.start() not in denied for found in words.finditer(text))
        for words in (_KEEP_OUT, _STAY_INSIDE)
    )
    return None if out == inside else Rule.KEEP_OUT if out else Rule.STAY_INSIDE


def _words(text: str) -> str:
    """In lower case and without accents, also from keepOut and KEEP_OUT."""
    text = unicodedata.normalize("NFKD", re.sub("(?<=[a-z])(?=[A-Z])", " ", text[:200]))
    return re.sub(r"[\W_]+", " ", re.sub("[\u0300-\u036f]", "", text)).strip().lower()
