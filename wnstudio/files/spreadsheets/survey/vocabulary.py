"""The English and German words of survey tables, in lower case."""

import re
import unicodedata
from functools import lru_cache

from wnstudio.project.elements import Demand, Discharge, Element, HeatStream, Process, Source, Treatment

_WORDS = {
    "load": "load loads loading loadings pickup pick picked transferred fracht frachten beladung eintrag",
    "concentration": "concentration concentrations conc concn konzentration konzentrationen konz gehalt",
    "temperature": "temperature temperatures temp temperatur temperaturen",
    "flow": "flow flows flowrate durchfluss strom",
    "removal": "removal removed abscheidung abscheidegrad entfernung abbau abbaugrad reinigungsleistung"
    " rejection rückhalt",
    "loss": "loss losses lost evaporation evaporated evaporative verlust verluste verdunstung",
    "gain": "gain gained",
    "recovery": "recovery ausbeute",
    "cost": "cost costs price fee tariff opex kosten preis gebühr",
    "capital": "capital investment capex investition invest",
    "exponent": "exponent",
    "in": "in inlet input influent incoming entry feed intake ein eintritt eingang einlass zulauf zufluss",
    "out": "out outlet output effluent outgoing exit aus austritt ausgang auslass ablauf abfluss",
    "max": "max maximum maximal maximale maximaler highest limit limits upper allowed allowable permitted"
    " spec specification threshold"
    " permissible acceptable höchst höchste grenzwert grenze zul zulässig zulässige",
    "limiting": "limiting lim limitierend limitierender",
    "periodic": "annual yearly monthly daily hourly jahres tages",
    "min": "min minimum minimal minimale minimaler least lowest mindest",
    # Figures that look like data, but are observations or other quantities.
    "other": "actual measured current average avg mean typical existing today ist gemessen gemessene mittel"
    " mittlere aktuell aktuelle pressure druck heat duty thermal wärme steam dampf ph pipe diameter rohr"
    " ambient air umgebung luft difference rise drop differenz cycles",
    "contaminant": "contaminant contaminants pollutant pollutants impurity component schadstoff schadstoffe"
    " schmutz stoff komponente",
    "filler": "mass masse massen rate ratio of the for at der des für am level water wasser operating"
    " operation betrieb process prozess value values wert werte data daten fixed fest fester required up"
    " volume volumetric volumen transfer position coordinate koordinate quality efficiency op range",
}
TAGS = {word: frozenset({tag}) for tag, words in _WORDS.items() for word in words.split()}
TAGS |= {
    symbol + word: frozenset({subject}) | TAGS[word]
    for symbol, subject in (("c", "concentration"), ("t", "temperature"))
    for word in ("in", "out", "ein", "aus", "max")
}
TAGS |= {f"f{word}": frozenset({"flow", word}) for word in ("in", "out")}
TAGS["tmin"] = frozenset({"temperature", "min"})
TAGS["flim"] = frozenset({"flow", "limiting"})
OF_THE_WATER_ALONE = ("loss", "gain", "recovery")
SUBJECTS = (
    "load",
    "temperature",
    "removal",
    "exponent",
    "capital",
    "cost",
    *OF_THE_WATER_ALONE,
    "flow",
    "concentration",
)
SYMBOLS = {"t": "temperature", "θ": "temperature", "ϑ": "temperature", "f": "flow", "q": "flow"}
SYMBOLS |= dict.fromkeys(("m", "ṁ", "ml", "dm", "δm", "l"), "load") | {"rr": "removal", "c": "concentration"}
ABBREVIATIONS = {"cod", "bod", "bod5", "tss", "tds", "toc", "ss", "csb", "bsb", "bsb5", "aox", "hc", "h2s"}

_KINDS: dict[type[Element], str] = {
    Process: r"process(es)?( units?)?|(unit |water using )?operations?|water us(er|ing unit)s?|pu"
    r"|prozesse?|prozess(einheit|stufe|schritt)(en)?",
    Source: r"((fresh ?)?water )?sources?|supply|(wasser)?quellen?",
    Demand: r"(water )?(demands?|sinks?)|(wasser)?bedarf|senken?",
    Treatment: r"(water )?(treatments?|regeneration)( units?)?|regenerators?|tu"
    r"|(wasser)?(aufbereitung|behandlung)",
    Discharge: r"discharges?|outfalls?|effluent|waste ?water|einleitung(en)?|abwasser",
    HeatStream: r"(heat|hot|cold|hot and cold) (process )?streams?|(hei(ss|ß)|kalt)er? (strom|ströme)",
}
_SIDES = {
    "hot": r"h|hs|hot( process)?( streams?)?|(heat )?sources?|hei(ss|ß)(er? (strom|ströme))?|warm",
    "cold": r"c|cs|cold( process)?( streams?)?|(heat )?sinks?|kalt(er? (strom|ströme))?",
}
UTILITY = re.compile(r"((hot|cold) )?utilit(y|ies)|hu|cu")
# A stream may be named so too, but then has a duty.
LIKE_A_UTILITY = re.compile(
    r"(\w+ )?(steam|water|oil|utility)( \d)?|(hu|cu|cw|st|s|w) ?\d?|refrigerant|brine"
)
YES, NO = {"yes", "y", "true", "1", "x", "ja"}, {"no", "n", "false", "0", "nein"}
FRESHWATER = re.compile(r"fresh( ?water)?( sources?)?|frischwasser")
BY_PRODUCT = re.compile(r"by ?products?( streams?)?|condensate|nebenprodukt|kondensat")

# Whole headings of text columns. Of two that could hold the same thing, the earlier wins.
TEXT_HEADINGS = {
    "name": (
        r"((process )?unit|process|operation|equipment|element|stream) name|name( of( the)? (process )?\w+)?",
        r"process units?|unit operations?|water using (unit|operation|process)s?|prozesseinheit",
        r"units?|einheit",
        "|".join(_KINDS.values()) + r"|equipment|apparat|aggregat|verbraucher|consumer|user|element",
        r"((process )?(unit|process|operation|equipment|stream) )?(tag|id)",
        r"bezeichnung|description|(process )?streams?|item|process step|step",
        r"((process )?(unit|process|operation|equipment|stream) )?(no|nr|number)",
    ),
    "plant": (
        r"plants?( (name|no|id))?|werk",
        r"site|factory|works|mill|facility|betrieb|standort|anlage|fabrik",
        r"(plant |process )?(area|section)|zone|location|department|(anlagen)?bereich|abteilung",
    ),
    "type": (
        r"((unit|element|stream) )?(type|kind)|(type|kind) of (unit|element|stream)|typ|art|category"
        r"|kategorie|role|hot (or )?cold|h c",
    ),
    "optional": (r"optional|soft( stream)?|waste heat",),
    "takes_freshwater": (r"(takes|may take|accepts) fresh ?water|fresh ?water allowed",),
    "contaminant": (r"contaminants?|pollutant|impurity|component|species|(schad)?stoff|komponente",),
}
PLANT_TITLE = re.compile(
    r"(plant|werk|site|anlage|betrieb) (?!data|survey|units|list|overview|water)\S+|\S+ (plant|works|mill)"
)
# Qualities of water that do not mix in proportion to flow, or that have no mass to balance.
QUALITY = re.compile(
    r"\b(ph|conductivity|conductance|resistivity|turbidity|colou?r|odou?r|orp|redox|sdi|lsi|sar|uvt"
    r"|coliforms?|coli|legionella|leitfähigkeit|leitwert|trübung|farbe|färbung|ec|index|kappa|uv ?254"
    r"|transmittance|transmission|absorbance|viscosity|particle size|toxicity|bacteria|tvc|count)\b"
)
QUALITY_UNIT = re.compile(
    r"(?<![^\W_])([μumd]?(s|mhos?)/c?m|[nfj]tu|fnu|fau|pt[-/ ]?co|hazen|apha|admi|mv|[km]?(ω|ohm)[ ·.-]?cm"
    r"|(cfu|mpn|kbe|counts?|cells|eu|k?bq|pci)/.*|cfu|mpn|kbe|psu|bx|brix|μm|microns?)(?![^\W_])"
)
# Beside a flow or a price, these show that it is not one of water.
FOREIGN_UNIT = re.compile(r"[kmg]?wh?|[kmg]j(/.*)?|(mm)?btu(/.*)?|therm|[ns]m3/.*|scf[mhd]|m/s|bar|%|rpm")
SCALE = re.compile(r"[x×]? ?(1?[0,' ]*00|10[36]|k|m|mm|mio|tsd|(hundred|thousand|million|lakh|crore)s?)")
OF_WATER = re.compile(r"design|nominal|rated|normal|total|fresh|freshwater|frischwasser|auslegungs?")
# Often observations, and so read as a flow only in a table that has neither flows nor loads.
WATER_TAKEN = re.compile(
    r"use|usage|consumption|demand|requirement|throughput|(wasser)?(verbrauch|bedarf)|durchsatz|"
)
CHARGE = re.compile(r"charges?|tarif|")
# As books index sinks and sources: SKj, with the flow FSKj and the concentration CSKj.
_INDEXED = re.compile(r"\b([FC]?)_?S([KR])_?[ij]?\b")
TOTAL = re.compile(
    r"(grand |sub ?|plant |site )?totals?\b.*|(zwischen|gesamt)?summe\b.*|(sum|gesamt|insgesamt)\b.*"
    r"|.* (total|subtotal|summe|gesamt)|average|mean|mittelwert|σ"
)
REMARK = re.compile(
    r"(#|\*+|```|//)(?!\d).*|.*:|(notes?|source|remarks?|hinweis|quelle|anmerkung) ?:.*", re.I
)
DASHES = {"-", "–", "—", "--", "−"}
DITTO = {'"', "''", "〃", "„", "”", "ditto", "dito", "do."}
ENDLESS = {"no limit", "unlimited", "any", "∞", "inf", "unbegrenzt", "beliebig"}
NO_LIMIT = ENDLESS | {"none", "keine"}
NOT_APPLICABLE = {"n/a", "na", "n.a.", "k.a.", "k. a.", "entfällt"}
SHARED = {"shared", "all", "common", "none", "alle", "gemeinsam"} | DASHES | NOT_APPLICABLE


def plain(text: str) -> str:
    """Words alone, in lower case."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold()))


def without_indexes(heading: str) -> str:
    def spelt_out(symbol: re.Match[str]) -> str:
        word = {"F": "flow", "C": "concentration"}.get(symbol[1]) or {"K": "sink", "R": "source"}[symbol[2]]
        return "" if word in heading.casefold() else word

    return _INDEXED.sub(spelt_out, heading)


def names_a_quality(text: str) -> bool:
    """By its name or its unit."""
    folded = unicodedata.normalize("NFKC", text).casefold()
    return bool(QUALITY.search(plain(folded)) or QUALITY_UNIT.search(folded))


def kind_named(text: str) -> type[Element] | None:
    words = plain(without_indexes(text))
    if FRESHWATER.fullmatch(words) or BY_PRODUCT.fullmatch(words):
        return Source
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, words)), None)


def side_named(text: str) -> str | None:
    """Of a heat stream."""
    return next((side for side, pattern in _SIDES.items() if re.fullmatch(pattern, plain(text))), None)


@lru_cache(maxsize=4096)
def text_role(heading: str) -> tuple[str, int] | None:
    """What a text column holds, and the rank of its claim."""
    for words in (plain(without_indexes(heading)), plain(re.split(r"[(\[]| / ", heading)[0])):
        for key, patterns in TEXT_HEADINGS.items():
            for rank, pattern in enumerate(patterns):
                if re.fullmatch(pattern, words):
                    return key, rank
    return None


def tags_of(word: str) -> frozenset[str] | None:
    """Also of a compound such as Eintrittskonzentration, if every part of it is known."""
    if word in TAGS or len(word) > 40:
        return TAGS.get(word)
    for cut in range(len(word) - 2, 2, -1):
        if word[:cut] in TAGS:
            rest = tags_of(word[cut:]) or tags_of(word[cut:].removeprefix("s"))
            return TAGS[word[:cut]] | rest if rest else None
    return None
