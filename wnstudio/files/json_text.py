"""JSON as people save it in, and JSON that people can read out."""

import json
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from wnstudio.atomic import write_atomically
from wnstudio.files.schema_errors import Location, place_of
from wnstudio.project.problems import InputError, Problem

MAX_BYTES = 50_000_000
MAX_NESTING = 20
_TOO_DEEP = f"the file is nested more than {MAX_NESTING} levels deep"
_LINE_WIDTH = 200


def _refusal(cause: str, place: str = "", key: str = "") -> InputError:
    return InputError([Problem(place, key, cause)])


def _check_nesting(content: Any) -> None:
    level = [content] if isinstance(content, dict | list) else []
    for _ in range(MAX_NESTING):
        inner = chain.from_iterable(value.values() if isinstance(value, dict) else value for value in level)
        level = [value for value in inner if type(value) in (dict, list)]
    if level:
        raise _refusal(_TOO_DEEP)


def _locations(value: Any, keys_by_object: dict[int, list[str]], way: Location = ()) -> Iterator[Location]:
    yield from ((*way, key) for key in keys_by_object.get(id(value), ()))
    if isinstance(value, dict | list):
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _locations(inner, keys_by_object, (*way, step))


def _decode(raw: bytes) -> str:
    try:
        return raw.decode(json.detect_encoding(raw))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise _refusal("the text is not UTF-8; save the file as UTF-8", f"line {line}") from None


def read_json(path: Path) -> Any:
    content, repeats = read_json_with_repeats(path)
    if repeats:
        raise InputError(repeats)
    return content


def read_json_with_repeats(path: Path) -> tuple[Any, list[Problem]]:
    """Repeated keys are returned, not raised, so that they can be listed with the other faults."""
    repeating: list[tuple[dict[str, Any], list[str]]] = []

    def noting_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            repeating.append((found, [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]))
        return found

    content = _parse(_read_text(path), noting_repeats)
    _check_nesting(content)
    repeats = _locations(content, {id(found): keys for found, keys in repeating}) if repeating else ()
    return content, [Problem(*place_of(content, at), "this key is given more than once") for at in repeats]


def read_input(path: Path) -> bytes:
    """Raises InputError for a file that cannot be read, or is too large."""
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise _refusal(f"cannot be read: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise _refusal(f"the file is larger than {MAX_BYTES // 1_000_000} MB")
    return raw


def _read_text(path: Path) -> str:
    text = _decode(read_input(path))
    if not text.strip():
        raise _refusal("the file is empty")
    return text


def _parse(text: str, make_object: Callable[[list[tuple[str, Any]]], Any]) -> Any:
    try:
        # As a float, a number of thousands of digits is infinite and is refused in its place.
        return json.loads(
            text,
            object_pairs_hook=make_object,
            parse_int=lambda digits: int(digits) if len(digits) < 300 else float(digits),
        )
    except json.JSONDecodeError as error:
        raise _refusal(f"not valid JSON: {error.msg}", f"line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise _refusal(_TOO_DEEP) from None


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
