"""JSON as people save it in, and JSON that people can read out."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from wnstudio.atomic import write_atomically
from wnstudio.project.problems import InputError, Problem

MAX_BYTES = 50_000_000
_LINE_WIDTH = 200


def _refusal(cause: str, place: str = "", key: str = "") -> InputError:
    return InputError([Problem(place, key, cause)])


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = dict(pairs)
    if len(content) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise _refusal("this key is given more than once", str(content.get("name", "")), key)
    return content


def _decode(raw: bytes) -> str:
    try:
        return raw.decode(json.detect_encoding(raw))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise _refusal("the text is not UTF-8; save the file as UTF-8", f"line {line}") from None


def read_json(path: Path) -> Any:
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise _refusal(f"cannot be read: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise _refusal(f"the file is larger than {MAX_BYTES // 1_000_000} MB")
    text = _decode(raw)
    if not text.strip():
        raise _refusal("the file is empty")
    try:
        # As a float, a number of thousands of digits is infinite and is refused in its place.
        return json.loads(
            text,
            object_pairs_hook=_without_repeats,
            parse_int=lambda digits: int(digits) if len(digits) < 300 else float(digits),
        )
    except json.JSONDecodeError as error:
        raise _refusal(f"not valid JSON: {error.msg}", f"line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise _refusal("the file is nested too deeply") from None


def _is_flat(value: Any) -> bool:
    return not isinstance(value, list | tuple) or not any(isinstance(v, dict | list | tuple) for v in value)


def _laid_out(value: Any, indent: str) -> str:
    """One element, pipe or distance to a line, so that files compare well."""
    line = json.dumps(value, ensure_ascii=False, allow_nan=False)
    inner = indent + " "
    if isinstance(value, dict) and (len(line) > _LINE_WIDTH or not all(map(_is_flat, value.values()))):
        rows = [
            f"{inner}{json.dumps(k, ensure_ascii=False)}: {_laid_out(v, inner)}" for k, v in value.items()
        ]
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    if not _is_flat(value):
        return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in value) + f"\n{indent}]"
    return line


def write_json(path: Path, content: dict[str, Any]) -> None:
    write_atomically(path, (_laid_out(content, "") + "\n").encode())
