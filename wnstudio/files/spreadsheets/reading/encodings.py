"""Which encoding a text file is in."""

import codecs
import re

import charset_normalizer

from wnstudio.files.spreadsheets.imported import refusal

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "gb18030": "Chinese (GB18030)",
    "cp932": "Japanese (Shift JIS)",
    "cp949": "Korean (Windows-949)",
    "cp850": "Western (DOS)",
    "mac_roman": "Western (Mac)",
}
_CODE_PAGES = [name for name in ENCODINGS if not name.startswith("utf")]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE_BYTES = 100_000


def decode(raw: bytes, encoding: str | None) -> tuple[str, str, tuple[str, ...]]:
    """The text, its encoding, and a notice if that had to be inferred."""
    certain = encoding or _evident_encoding(raw)
    chosen = certain or _likeliest_code_page(raw[:_SAMPLE_BYTES].rsplit(b"\n", 1)[0])
    name = ENCODINGS.get(chosen, chosen)
    try:
        text = raw.decode(chosen).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise refusal(f"the text is not valid {name}; save the file as UTF-8", f"line {line}") from None
    notice = f"The file does not state its encoding and is read as {name}. Check the letters in the names."
    return text, chosen, () if certain else (notice,)


def _evident_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", raw[1:400:2]), ("utf-16-be", raw[0:400:2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    # A file that is UTF-8 but for a stray byte is refused at that byte, not garbled throughout.
    text = raw.decode("utf-8", errors="replace")
    strays = text.count("\ufffd")
    return "utf-8" if not strays or "°C" in text or len(re.findall("[À-ž]", text)) > strays else None


def _likeliest_code_page(sample: bytes) -> str:
    """Statistics fail on a table of a few words, so the degree sign and Western spelling come first."""
    texts = {name: sample.decode(name, errors="replace") for name in _CODE_PAGES}
    fitting = [name for name, text in texts.items() if "\ufffd" not in text]
    fitting = [name for name in fitting if re.search("°[CcF]|℃", texts[name])] or fitting
    if "cp1252" in fitting and not re.search(rb"[\x80-\x9f\xa1-\xff]{3}", sample):
        return "cp1252"
    best = charset_normalizer.from_bytes(sample, cp_isolation=fitting).best()
    return best.encoding if best and best.encoding in fitting else fitting[0]
