"""What the usual column titles and JSON keys mean, in several languages."""

import re
import unicodedata
from collections.abc import Sequence

# For each role, the likeliest title first.
_SYNONYMS = {
    "job": "job j trabajo auftrag travail trabalho lavoro workorder part product pieza pedido order item",
    "operation": "operation op opn oper o operacion operacao operazione arbeitsgang vorgang step task paso tarea "
    "schritt etape tache stage activity",
    "machine": "machine m mach mc maquina maschine macchina resource workcenter workcentre workstation station recurso",
    "start": "start begin starts s st inicio comienzo beginn anfang startzeit debut inizio from",
    "end": "end finish completion ends stop e et c fin final fim ende endzeit fine to",
    "duration": "duration processing process proc pt p run cycle length dur duracion dauer duree durata duracao "
    "bearbeitungszeit tiempodeproceso time tiempo zeit temps tempo minutes hours",
    "position": "position pos sequence seq rank order secuencia reihenfolge",
}
_RANKS = {role: {word: rank for rank, word in enumerate(words.split())} for role, words in _SYNONYMS.items()}
_DECORATION = re.compile(r"^(?:assigned|selected|planned|tiempode|horade)|(?:id|idx|index|no|nr|num|number|time|at|s)$")
_UNSUPPORTED = {
    "setup times": "setup|changeover|rustzeit|ruestzeit|preparacion",
    "a precedence graph": "predecessor|successor|precedence|dependson|predecesor|vorganger",
    "release dates": "release|arrival|earlieststart|readytime",
    "transport times": "transporttime|traveltime|transfertime|timelag",
    "downtime": "downtime|unavailab",
    "quantities": "^(?:quantity|qty|batchsize|lotsize|cantidad|menge)",
}
_ASIDE = re.compile(
    r"(?:total|sum|summe|min|max|mean|average|notes?|notas?|comments?|remarks?|descrip\w+|name|customer|priority|weight"
    r"|due\w*|deadline|observaciones|bemerkung|(?:job|operation|op)(?:name|description)|unnamed\d*|index|id|)\Z"
)


def plain_title(title: str) -> str:
    """Without case, accents, punctuation or a unit in brackets."""
    text = re.sub(r"[(\[][^)\]]*[)\]]\s*$", "", title[:100]).casefold()
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if letter.isalnum())


def find_roles(titles: Sequence[str]) -> dict[str, int]:
    """For each role that some title has, that title's position."""
    plain = [plain_title(title) for title in titles]
    roles: dict[str, int] = {}
    for role in _RANKS:
        ranked = [(_rank(role, title), at) for at, title in enumerate(plain) if at not in roles.values()]
        if known := [(rank, at) for rank, at in ranked if rank is not None]:
            roles[role] = min(known)[1]
    return roles


def _rank(role: str, title: str) -> tuple[bool, int] | None:
    """Whole words go before abbreviations, and numbers before names."""
    for form in (title, _DECORATION.sub("", title), title.removesuffix("name")):
        if form in _RANKS[role] and (len(form) > 2 or form == title or form == "op" or len(title) > 3):
            return title.endswith("name"), _RANKS[role][form]
    return None


def refusal(title: str) -> str:
    """Why a shop with this column or key cannot be solved as a plain flexible job shop; empty if it can."""
    for feature, pattern in _UNSUPPORTED.items():
        if re.search(pattern, plain_title(title)):
            return f"{title[:40]!r} gives {feature}, which fjsp-bench does not support and will not silently leave out"
    return ""


def is_aside(title: str) -> bool:
    """A column for totals or remarks."""
    return bool(_ASIDE.match(plain_title(title))) and (bool(plain_title(title)) or title in ("", "#"))
