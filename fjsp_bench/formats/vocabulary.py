"""What column titles, sheet names and JSON keys mean, in every language that we know. All such words are here."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ..model.fields import IN_ONE_CELL, Scope, fields_of


class _Titles(NamedTuple):
    basic: str
    """Is their role in the table of a shop or a schedule. Within such a role, the likeliest title comes first."""
    in_plant: str
    """Is their role among a plant's further columns and sheets, whatever the sheet."""
    words: str


_ROWS = (
    ("job", "job", "job j trabajo auftrag travail trabalho lavoro workorder"),
    ("job", "product", "part product"),
    ("job", "job", "pieza pedido order"),
    ("job", "product", "item routing route"),
    ("job", "job", "productionorder lot"),
    ("job", "product", "teil artikel article sku produkt producto produto produit"),
    ("job", "job", "piece peca tarefa commessa parca urun 工件 作业 订单"),
    ("job", "product", "产品"),
    ("job", "job", "零件 任务"),
    ("operation", "", "operation op opn oper o operacion operacao operazione arbeitsgang vorgang step task paso"),
    ("operation", "", "tarea schritt etape tache stage activity etapa fase sira 工序 步骤"),
    ("machine", "", "machine m mach mc maquina maschine macchina resource workcenter workcentre workstation station"),
    ("machine", "", "recurso equipment arbeitsplatz makine eligiblemachine usablemachine availablemachine"),
    ("machine", "", "alternativemachine"),
    ("machine", "group", "machinegroup equtype"),
    ("machine", "", "机器 设备 机床"),
    ("start", "", "start begin starts s st inicio comienzo beginn anfang startzeit debut inizio"),
    ("start", "from", "from"),
    ("start", "", "开始"),
    ("end", "", "end finish completion ends stop e et c fin final fim ende endzeit fine"),
    ("end", "to", "to"),
    ("end", "", "结束 完成 完工"),
    ("duration", "", "duration processing process proc pt p run cycle length dur duracion dauer duree durata duracao"),
    ("duration", "", "bearbeitungszeit tiempodeproceso tiempodeprocesamiento tempodeexecucao tempodeprocessamento"),
    ("duration", "", "operationtime optime tasktime machiningtime timeperpiece timeperunit perunit unitrun"),
    ("duration", "", "targetcycle time tiempo zeit temps tempo minutes hours seconds sure delta t"),
    ("duration", "", "加工时间 工时 时间 时长 stdtime standardtime"),
    ("position", "", "position pos sequence seq rank opseq operationsequence order secuencia reihenfolge ordem"),
    ("position", "", "ordemdeexecucao orden ordre 顺序 steporder operationseq stepseq stepsequence operationorder"),
    ("unit", "", "unit timeunit uom unidad einheit unite unidade 单位"),
    ("fixed", "", "fixed pinned locked frozen fijo fixiert"),
    ("", "job", "wo demand parentorder"),
    ("", "quantity", "quantity qty pieces orderquantity orderqty duequantity productnum menge stuckzahl cantidad"),
    ("", "quantity", "quantidade quantite 数量 units batchsize lotsize"),
    ("", "release", "release arrival earlieststart ready availablefrom minstart notbefore freigabe llegada 到达"),
    ("", "due", "due deadline delivery dueby liefertermin termin fechadeentrega entrega echeance prazo 交期 交货期"),
    ("", "weight", "weight priority prio gewichtung prioritat prioridad prioridade priorite 权重 优先级"),
    ("", "deadline", "harddeadline latestend latestfinish"),
    ("", "not_before", ""),
    ("", "family", "family setupfamily setupgroup setupclass productfamily jobtype producttype familie familia"),
    ("", "family", "famille partfamily"),
    ("", "setup", "setup changeover rustzeit ruestzeit preparacion 准备"),
    ("", "wait", "wait waiting lag timelag queue liegezeit wartezeit espera"),
    ("", "outside", "outside subcontract subcontracted outsourced external fremdfertigung subcontractlead"),
    ("", "pause", "pause canpause maypause pausable preemptive interruptible"),
    ("", "after", "after predecessor predecessorstep precededby dependson vorganger 紧前工序"),
    ("", "group", "group resourcegroup machinetype workcentergroup gruppe grupo groupe"),
    ("", "calendar", "calendar shiftmodel shiftpattern shiftplan kalender calendario calendrier"),
    ("", "count", "count copies anzahl"),
    ("", "day", "day weekday working workday wochentag dia jour date datum fecha"),
    ("", "period", "period"),
    ("", "valid_from", "validfrom effectivefrom gultigab"),
    ("", "valid_until", "validuntil validto effectiveto effectiveuntil gultigbis"),
    ("", "done", "done qtydone quantitydone piecesdone percentdone completed percentcomplete progress fertig"),
    ("", "remaining", "remaining remainingtime restzeit"),
    ("", "actual_start", "actualstart istbeginn"),
    ("", "actual_end", "actualend actualfinish istende"),
    ("", "needs", "needs requires component needsorder componentorder childorder"),
    ("", "worker", "worker operator employee mitarbeiter werker operario 工人"),
    ("", "skills", "skill qualification qualifikation"),
    ("", "tool", "tool fixture werkzeug"),
    ("", "capacity", "capacity kapazitat"),
    ("", "post", ""),
    ("", "scrap", ""),
    ("", "state", ""),
    ("", "max_wait", "maxwait maximumwait longestwait"),
    ("", "needed_step", "needsstep"),
    ("", "from", "fromfamily fromproduct fromjobtype fromjob frommachine previous von desde"),
    ("", "to", "tofamily toproduct tojobtype tojob tomachine next until nach bis hasta"),
    ("", "setting", "setting"),
    ("", "value", "value"),
)
_TITLES = [_Titles(*row) for row in _ROWS] + [
    _Titles("", of.key, of.key.replace("_", ""))
    for scope in (Scope.JOB, Scope.OPERATION)
    for of in fields_of(scope, *IN_ONE_CELL)
    if of.key not in {row[1] for row in _ROWS}
]
_PLANT_ROLES = {word: row.in_plant for row in _TITLES for word in row.words.split() if row.in_plant}
_RANKS = {
    role: {word: rank for rank, word in enumerate(" ".join(row.words for row in _TITLES if row.basic == role).split())}
    for role in dict.fromkeys(row.basic for row in _TITLES if row.basic)
}
ROLES = tuple(dict.fromkeys([*_RANKS, *(row.in_plant for row in _TITLES if row.in_plant)]))
_SHEETS = {
    "orders": "order|demand|auftrag|pedido|订单",
    "machines": "^(?:machines?|resources?|workcent(?:er|re)s?|equipment|maschinen|maquinas)$",
    "resources": "^(?:workers?|operators?|staff|employees?|tools?|fixtures?|mitarbeiter|werkzeuge)$",
    "shifts": "shift|calendar|schicht|turno|overtime|uberstund",
    "downtime": "downtime|closed|holiday|maintenance|breakdown|unavailab|stillstand",
    "changeovers": "setup|changeover|sequencedependen|rust|ruest",
    "transport": "transport|travel|transfer|movement|distance",
    "started": "^started$",
    "pinned": "^pinned$",
    "planned": "^planned$",
    "progress": "^(?:progress|actuals?|ruckmeldung(?:en)?)$",
}
ROUTINGS = "routings"
TABLE_KINDS = (ROUTINGS, *_SHEETS, "components", "settings")
_WEEKDAYS = (
    "monday montag lunes lundi segunda 周一",
    "tuesday dienstag martes mardi terca 周二",
    "wednesday mittwoch miercoles mercredi quarta 周三",
    "thursday donnerstag jueves jeudi quinta 周四",
    "friday freitag viernes vendredi sexta 周五",
    "saturday samstag sabado samedi 周六",
    "sunday sonntag domingo dimanche 周日",
)
_DAY_SETS = {
    "": range(7),
    "daily": range(7),
    "all": range(7),
    "everyday": range(7),
    "weekdays": range(5),
    "weekend": range(5, 7),
}
_DECORATION = re.compile(
    r"^(?:assigned|selected|planned|scheduled|shift|tiempode|horade|idd[aeo]|id|加工)"
    r"|(?:id|idx|index|no|nr|num|number|nummer|code|datetime|time|date|at|s|编号|号|时间)$"
)
_NAME = re.compile(r"(?:name|nome|nombre|名称|名)$")

_UNIT_WORDS = {
    "s": "s sec secs second seconds sek sekunden seg segundos sn 秒",
    "min": "min mins minute minutes minuten minutos minuti dk 分钟 分",
    "h": "h hr hrs hour hours std stunden hora horas heure heures ore saat 小时",
    "d": "d day days tag tage dia dias jour jours 天",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_UNIT_AT_END = re.compile(
    r"(?:[(\[]\s*(?:in )?(\w+)\.?(?: ?/ ?\w+| per \w+)?\s*[)\]]|(?:[,_/ ] ?| in )([^\W_]{1,8}))\s*$"
)
_PER = re.compile(
    r"(?:[ _-]+(?:per|pro|por|par|je)[ _-]+| ?/ ?)"
    r"(?:(piece|pce?|unit|part|item|ea|each|stk|st[uü]ck|pieza|unidad|pi[eè]ce)"
    r"|batch|order|lot|job|auftrag|los|lote)s?\.?(?=[)\]]?\s*$)",
    re.IGNORECASE,
)
_RATE = re.compile(
    r"(?:pcs?|pieces|units|parts|qty|stk|st[uü]ck)(?:[ _-]+(?:per|pro)[ _-]+| ?/ ?)([^\W_]+)", re.IGNORECASE
)

_FEATURES = {
    "setup times": "setup|changeover|switchtime|sequencedependen|rustzeit|ruestzeit|preparacion|换型|准备时间",
    "a precedence graph": "predeces|successor|precedence|dependson|vorganger|ordergraph|^after$|紧前",
    "release dates": "release|^arrival|earlieststart|readytime|readydate|availablefrom|minstart|notbefore|到达",
    "transport times": "transport(?:time|$)|traveltime|transfertime|movementtime|movetime|运输",
    "waiting times": "timelag|queuetime|waittime|waitingtime|^wait$|^lag$",
    "downtime": "downtime|unavailab|breakdown|maintenance(?:start|window|period)",
    "shifts": "^shifts?$|calendar|shiftstart",
    "quantities": "^(?:quantity|qty|batchsize|lotsize|cantidad|menge|pieces$|demandunits|productnum$|数量)|duequantity",
    "workers or tools": "^(?:workers?|operators?|tools?|fixtures?)(?:id|type|name|availability|needed|required)?$"
    "|qualification|^skills?|^needs$",
    "blocking": "^blocking$",
    "no-wait or longest waits": "nowait|qtime|max(?:imum)?(?:wait|lag|queue)",
}
LACKING = {
    "batching": "^batch(?:ing|capacity)?$|maxbatch|(?:min|max)lotsize|equipmentmode|(?:oven|furnace)capacity",
    "lots that split or overlap": "^overlap|transfer(?:batch|lot)|lotsplit|maxsplit|splitlot|splittable|sublot",
    "changeovers that need a person": "(?:setup|changeover)(?:worker|operator|needs|crew)",
    "steps that must share a machine": "^same(?:machine|resource|workcent)",
    "limited buffers": "buffer(?:size|capacity)",
    "latest starts": "lateststart",
    "machine speeds": "runspeed|^speed$|efficiency",
    "random failures": "hazard|mtbf|machinefailure",
    "capacities by period": "hoursavailable|hoursper(?:period|shift|day|week)|shiftsper|machinecapacity",
}
_HARMLESS = re.compile(
    r"(?:total|totals|totaltime|sum|summe|min|max|mean|average|notes?|notas?|comments?|remarks?|descri\w+|name|nome"
    r"|nombre|customer\w*|client\w*|kunde|colou?r|priority|weight|due\w*|deadline|observa[cç]\w+|bemerkung\w*|kommentar"
    r"|beschreibung|bezeichnung|comentarios?|label|drawing\w*|material|readme|help|legend|about|info|instructions"
    r"|(?:operation|op)(?:type|group)|reason|cause"
    r"|(?:job|operation|op|step|task|machine|part|product|workcent(?:er|re))(?:name|description)|unnamed\d*|index|id|no|备注|说明|名称|)\Z"
)
_ABOUT_THE_FILE = re.compile(
    r"(?:instance|title|family(?:long)?|year|format|version|source|authors?|reference|citation|licen[cs]e|meta(?:data)?"
    r"|seed|optimum|optimal\w*|bounds|(?:lower|upper)bound|best\w*|bks|[lu]b|makespan|path|flexibility|created\w*)\Z"
)
_COUNT = re.compile(
    r"(?:n|no|nb|num|number|total)?(?:of)?(job|mach|op|task|res)(?:ine|eration|t|tt|ource)?s?(?:count|nb|num)?\Z"
)
_MEASURE_WORDS = (
    "time times start date day days week hour hours min minutes before after queue wait delay lag earliest latest cost "
    "price qty quantity amount count size batch duration rate speed capacity due ready "
    "available availability utilization utilisation yield scrap oee zeit tiempo fecha datum tempo temps 时间 日期 数量"
)
_MEASURES = frozenset(_MEASURE_WORDS.split())
_HINTS = dict.fromkeys(("available", "earliest"), "release") | dict.fromkeys(("promised", "ship", "requested"), "due")
_BOOKKEEPING = "cost price revenue currency kosten preis kw kwh department supplier vendor manufacturer"
_URGENCIES = ("low l niedrig baja basse", "normal medium m", "high h hoch alta haute", "urgent rush critical eilig")
_NAMED_THINGS = ("job", "product", "operation", "machine")
"""An `order date` is no order."""
_LABELS = ("job", "product", "operation", "machine", "group", "family", "unit", "setting", "value")
_QUALIFIERS = (
    "planned plan standard std erp sap my our own value time date lead before per in of the order job op operation "
    "step production customer material"
)
"""Beside one of these words, a role's word still means that role. Beside `type` or `included` it would not."""
TOTAL = re.compile(
    r"^(?:(?:grand |sub-?)?totals?|sum|(?:gesamt|zwischen)?summe|suma|gesamt|合计|总计|小计):?$",
    re.IGNORECASE | re.MULTILINE,
)
_STATE_TITLE = re.compile(r".*(?:status|estado|statut|zustand|状态)(?:code|text)?|(?:order|job|wo|op|operation)?state")
_OFF_FLAG_TITLE = re.compile(r"(?:is)?(?:cancell?ed|deleted|closed|inactive|obsolete|onhold|storniert|geloscht)")
_ON_FLAG_TITLE = re.compile(r"(?:is)?(?:active|aktiv|enabled|released)")
_OPEN_STATES = (
    "open released rel planned firm firmed firmplanned new created pending scheduled unscheduled confirmed active "
    "available ready queued waiting notstarted todo operational idle offen freigegeben frei geplant abierto abierta"
)
_OFF_STATES = (
    "cancelled canceled closed completed complete finished done shipped delivered deleted void obsolete inactive teco "
    "clsd onhold hold storniert erledigt abgeschlossen geschlossen gesperrt cancelado cancelada cerrado cerrada annule"
)
INSTANT_ROLES = frozenset(
    "start end from to release due deadline not_before actual_start actual_end day valid_from valid_until value".split()  # noqa: SIM905
)
YES = frozenset(("yes", "y", "true", "1", "x", "ja", "si", "sí", "oui", "sim", "是"))
NO = frozenset(("", "no", "n", "false", "0", "-", "nein", "non", "não", "否"))


def _bare(text: str) -> str:
    folded = unicodedata.normalize("NFKD", text.casefold().replace("\u0131", "i"))
    return "".join(letter for letter in folded if letter.isalnum())


@lru_cache(maxsize=4096)
def _without_per(title: str) -> str:
    """Its words apart, and without an ending such as `per piece`. A rate, as in `Run (pcs/h)`, is a speed."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", title[:100]))
    return "speed" if (rate := _RATE.search(text)) and unit_named(rate[1]) else _PER.sub("", text)


@lru_cache(maxsize=4096)
def per_what(title: str) -> str | None:
    """`piece` for `Run (min/pc)`, and `order` for `setup_hours_per_batch`."""
    per = _PER.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:100]))
    return None if per is None else "piece" if per[1] else "order"


@lru_cache(maxsize=4096)
def plain_title(title: str) -> str:
    """Without case, accents, punctuation, a unit or `per piece`."""
    text = _without_per(title)
    if (unit := _UNIT_AT_END.search(text)) and unit.start() and len(unit[2] or "") > 0 and unit_named(unit[2]):
        text = text[: unit.start()] if len(unit[2]) > 1 or role_of(text[: unit.start()]) else text
    return _bare(re.sub(r"[(\[][^)\]]*[)\]]\s*$", "", text))


def unit_named(word: str) -> str | None:
    return _UNITS.get(_bare(word[:20])) if not any(map(str.isdigit, word[:20])) else None


def unit_in(title: str) -> str | None:
    """As in `Run (min)`, `time_h` or `Minutes`. A lone letter after a name, as in `Saw H`, is part of the name."""
    if end := _UNIT_AT_END.search(text := _without_per(title)):
        return unit_named(end[1] or end[2]) if end[1] or len(end[2]) > 1 or role_of(text[: end.start()]) else None
    return unit_named(text) if len(text) > 3 else None


def find_roles(titles: Sequence[str]) -> dict[str, int]:
    """For each role that some title has, that title's position."""
    plain = [plain_title(title) for title in titles]
    roles: dict[str, int] = {}
    for role in _RANKS:
        ranked = [(_rank(role, title), at) for at, title in enumerate(plain) if at not in roles.values()]
        if known := [(rank, at) for rank, at in ranked if rank is not None]:
            roles[role] = min(known)[1]
    return roles


@lru_cache(maxsize=4096)
def role_of(title: str) -> str | None:
    return next(iter(find_roles([title])), None)


@lru_cache(maxsize=4096)
def _rank(role: str, title: str) -> tuple[bool, int] | None:
    """Whole words go before abbreviations, and numbers before names."""
    if title in _RANKS[role]:
        return False, _RANKS[role][title]
    if title.endswith(("orderid", "ordernumber", "orderno")) and role == "job":
        return False, 1  # Before a product, which several orders may share.
    if any(title in words for words in _RANKS.values()) or (role in _NAMED_THINGS and title.endswith("date")):
        return None
    for form in (_DECORATION.sub("", title), _NAME.sub("", title)):
        if form in _RANKS[role] and (len(form) > 2 or form == "op" or len(title) > 3 or not form.isascii()):
            return bool(_NAME.search(title)), _RANKS[role][form]
    return None


def words_in(title: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:100]).casefold())


def feature_of(title: str) -> str:
    """What a column, sheet or key of this name would add to a plain flexible job shop; empty if nothing known."""
    known = (LACKING | _FEATURES).items()
    return next((feature for feature, pattern in known if re.search(pattern, plain_title(title))), "")


@lru_cache(maxsize=4096)
def plant_role_of(title: str) -> str | None:
    """`From material` is a `from`, whatever follows."""
    plain, words = plain_title(title), words_in(title)
    ends = words[0] if len(words) == 2 and words[0] in ("from", "to") else None
    role = _PLANT_ROLES.get(plain) or _PLANT_ROLES.get(_DECORATION.sub("", plain))
    return None if role in _NAMED_THINGS and plain.endswith("date") else role or ends


def rank_in_plant(title: str) -> int:
    """Of two titles with one role, the lower is the likelier. A batch is the quantity only if nothing else is."""
    return {"units": 1, "parentorder": 1, "batchsize": 2, "lotsize": 2}.get(plain_title(title), 0)


def roles_hinted_by(title: str) -> list[str]:
    """The roles of its single words, as `release` for `Material available`."""
    words = [word for word in words_in(_without_per(title)) if len(word) > 2 and not unit_named(word)]
    roles = (_HINTS.get(word) or plant_role_of(word) or role_of(word) for word in words)
    return [role for role in roles if role]


def role_named_by(title: str) -> str | None:
    """Returns the one role that a title names, if its other words leave that meaning alone, as in `ERP due date`."""
    words = [word for word in words_in(_without_per(title)) if not unit_named(word)]
    telling = [word for word in words if word not in _QUALIFIERS.split()] or words[-1:]
    roles = {_HINTS.get(word) or plant_role_of(word) or role_of(word) if len(word) > 2 else None for word in telling}
    return roles.pop() if len(roles) == 1 else None


def is_about_states(title: str) -> bool:
    """Returns whether a column of this title says which rows still count, as `Status` and `Cancelled` do."""
    return any(each.fullmatch(plain_title(title)) for each in (_STATE_TITLE, _OFF_FLAG_TITLE, _ON_FLAG_TITLE))


def is_open_state(title: str, cell: str) -> bool | None:
    """Returns whether a row with this state is work to plan, or None if the word is unknown."""
    for flag, meaning in ((_OFF_FLAG_TITLE, NO), (_ON_FLAG_TITLE, YES)):
        if flag.fullmatch(plain_title(title)):
            return cell.casefold() in meaning if cell.casefold() in YES | NO else None
    word = _bare(cell[:40])
    return True if word in _OPEN_STATES.split() else False if word in _OFF_STATES.split() else None


def may_be_a_rule(title: str) -> bool:
    """Whether any of its words suggests that a column or sheet of this name could change a plan."""
    if not {"cost", "price"}.isdisjoint(words_in(title)):
        return False
    roles = set(roles_hinted_by(title)) - set(_LABELS)
    return bool(roles or feature_of(title) or kind_of_sheet(title) or measures_in(title) or is_a_limit(title))


def is_a_limit(title: str) -> bool:
    return bool(re.search("max|limit|latest|buffer|qtime|capacit", plain_title(title)))


def kind_of_sheet(name: str) -> str | None:
    """Which of a plant's sheets a name suggests."""
    return next((kind for kind, pattern in reversed(_SHEETS.items()) if re.search(pattern, plain_title(name))), None)


def days_in(text: str, first: int = 1) -> list[int] | None:
    """As in `Mon-Fri`, `Sat, Sun` or `1-5`, where Monday is written as `first`. In the answer, Monday is 0."""
    if _bare(text) in _DAY_SETS:
        return list(_DAY_SETS[_bare(text)])
    days: list[int] = []
    for part in re.split(r"\s*[,;/&+|]\s*|(?<![-\u2013])\s+(?![-\u2013])", text.replace(" to ", "-").strip()):
        ends = [_weekday(_bare(word), first) for word in re.split("[-\u2013]", part)]
        if len(ends) > 2 or -1 in ends:
            return None
        days += [(ends[0] + later) % 7 for later in range((ends[-1] - ends[0]) % 7 + 1)]
    return days


def _weekday(word: str, first: int) -> int:
    if word in [str(first + day) for day in range(7)]:
        return int(word) - first
    for language in range(6) if len(word) > 1 else ():
        fitting = [
            day
            for day, names in enumerate(_WEEKDAYS)
            if any(name.startswith(word) for name in names.split()[: language + 1])
        ]
        if fitting:
            return fitting[0] if len(fitting) == 1 else -1
    return -1


def is_harmless(title: str) -> bool:
    """Totals, remarks and the like: no schedule's makespan or loads depend on them."""
    return bool(_HARMLESS.match(plain_title(title))) and (bool(plain_title(title)) or title in ("", "#"))


def is_remark(title: str) -> bool:
    """Harmless to every objective, as a due date or a weight is not."""
    return (
        is_harmless(title)
        and not feature_of(title)
        and (plant_role_of(title) != "weight" or is_a_mass(title))
        and not plain_title(title).startswith(("due", "deadline"))
    )


def is_bookkeeping(title: str) -> bool:
    """Returns whether it is about money, energy or who is responsible, none of which any objective here counts."""
    words = set(words_in(title))
    is_about_lateness = not words.isdisjoint(("late", "lateness", "tardiness", "tardy", "delay", "penalty"))
    return not (words.isdisjoint(_BOOKKEEPING.split()) or is_about_lateness or is_a_limit(title) or feature_of(title))


def is_description(title: str) -> bool:
    """Returns whether a routing's column of this title says in words what a step is."""
    pattern = "(?:operation|op|step|task)(?:name|description|text)|descri.*|beschreibung|bezeichnung|instructions?"
    return bool(re.fullmatch(pattern, plain_title(title)))


def is_about_the_file(key: str) -> bool:
    return bool(_ABOUT_THE_FILE.match(plain_title(key))) or is_harmless(key)


def counted_by(key: str) -> str | None:
    """`job` for `n_jobs`, `mach` for `machines`."""
    match = _COUNT.match(plain_title(key))
    return match[1] if match else None


def measures_in(title: str) -> frozenset[str]:
    """The words of time, dates or amounts, which a machine's name seldom has."""
    return _MEASURES.intersection(words_in(re.sub(r"[(\[].*", "", title)))


def kind_of_block(name: str) -> str | None:
    """Whether a sheet, key or caption of this name holds `times` or `machines`."""
    if feature_of(name):
        return None
    words = words_in(name)
    if any(len(word) > 1 and role_of(word) == "duration" for word in words) or words in (["d"], ["p"]):
        return "times"
    routes = ("machine", "position")
    return "machines" if any(role_of(word) in routes or word.startswith("rout") for word in words) else None


def is_a_mass(title: str) -> bool:
    return not {"kg", "g", "lb", "lbs", "t"}.isdisjoint(words_in(title))


def urgency_of(word: str) -> int:
    """A weight to offer for a priority in words."""
    return next((weight for weight, words in enumerate(_URGENCIES, 1) if _bare(word) in words.split()), 2)


def is_a_start(title: str) -> bool:
    """As `Relative Start`, but not the start of something else, nor a bound on one."""
    hinted = roles_hinted_by(title)
    return hinted == ["start"] and plant_role_of(title) is None and not is_a_limit(title)
