"""Currencies as headings spell them. They are recognised, and never converted."""

import re
import unicodedata

# Those in use lie in the first plane of Unicode.
SIGNS = "".join(c for c in map(chr, range(0xFFFF)) if unicodedata.category(c) == "Sc")
SIGN = f"[{re.escape(SIGNS)}]"
UNMISTAKABLE = rf"(?:(?:us)?{SIGN}|eur|euro|usd|gbp|chf)"
"""Also where a word could be the name of something else."""

_ISO_CODES = (
    "aed afn all amd ang aoa ars aud awg azn bam bbd bdt bgn bhd bif bmd bnd bob brl bsd btn bwp byn bzd cad"
    " cdf chf clp cny cop crc cup cve czk djf dkk dop dzd egp ern etb eur fjd gbp gel ghs gip gmd gnf gtq gyd"
    " hkd hnl htg huf idr ils inr iqd irr isk jmd jod jpy kes kgs khr kmf kpw krw kwd kyd kzt lak lbp lkr lrd"
    " lsl lyd mad mdl mga mkd mmk mnt mop mru mur mvr mwk mxn myr mzn nad ngn nio nok npr nzd omr pab pen pgk"
    " php pkr pln pyg qar ron rsd rub rwf sar sbd scr sdg sek sgd sle sos srd ssp stn syp szl thb tjs tmt tnd"
    " top try ttd twd tzs uah ugx usd uyu uzs ves vnd vuv wst xaf xcd xof xpf yer zar zmw zwg"
)
_LOCAL_NAMES = (
    "rp rs r rm rmb kr dkr nkr skr zł zl kč ft lei tl fr sfr tk ksh dh dhs sr nis đ руб р грн лв 元 円 원 บาท"
    " euro dollar rupee rupiah yuan yen won peso real reais rand baht ringgit dong naira lira franc"
    " birr cfa fcfa"
)
_WORD = "|".join([*_ISO_CODES.split(), *(f"{name}s?" for name in _LOCAL_NAMES.split())])
# Letters before a sign name a country, as in NZ$, unless they are a multiple, as in M$ or T€.
_COUNTRY = r"(?!(?:k|m|mm|mn|mio|mil|bn|t|tsd|ct)(?![a-z]))[a-z]{0,3}"
_WHOLE = rf"{_COUNTRY} ?(?!¢){SIGN}|\$ ?(?:us|au|ca|nz)|{_WORD}"
_MULTIPLES = (
    (_WHOLE, 1.0),
    (r"(?:us ?|euro ?|€ ?)?(?:¢|c|ct|cts|cents?)|p|pence|paise|rappen", 0.01),
    (rf"k ?(?:{_WHOLE})", 1e3),
)


def currency_size(spelling: str) -> float | None:
    """1 for a currency, 0.01 for its cents and 1000 for such as k€. None for what is no money."""
    return next((size for names, size in _MULTIPLES if re.fullmatch(names, spelling.casefold())), None)
