"""What the user chooses about a PDF. It loads no Qt."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

PAPERS = ("A4", "A3", "Letter")
SECTIONS = {
    "summary": "Summary",
    "flowsheet": "Flowsheet",
    "site_plan": "Site plan",
    "curves": "Pinch analysis",
    "profiles": "Temperature profiles",
    "works": "Works and equipment",
    "costs": "Costs and savings",
    "streams": "Streams and units",
    "studies": "Studies",
    "inputs": "Appendix: input data",
    "verification": "Appendix: verification and search",
}
"""Their titles, in the order of the report."""
USUAL_SECTIONS = tuple(key for key in SECTIONS if key != "profiles")
"""The grid diagram already shows the temperatures of each exchanger."""


@dataclass(frozen=True)
class TitleBlock:
    client: str = ""
    author: str = ""
    date: str = ""
    revision: str = ""
    logo: str = ""
    """The path of a PNG or JPEG file."""

    @classmethod
    def of(cls, given: Mapping[str, object] | None) -> "TitleBlock":
        texts = {key: str(value) for key, value in (given or {}).items() if value is not None}
        if unknown := texts.keys() - asdict(cls()).keys():
            raise ValueError(f"a title block has {', '.join(asdict(cls()))}, and no {min(unknown)!r}")
        logo = str(Path(texts["logo"]).absolute()) if texts.get("logo") else ""
        return cls(**{key: " ".join(text.split()) for key, text in texts.items()} | {"logo": logo})

    @property
    def entries(self) -> dict[str, str]:
        """The texts that are filled in, by label."""
        return {key.capitalize(): text for key, text in asdict(self).items() if text and key != "logo"}


NO_TITLE_BLOCK = TitleBlock()


def paper_named(paper: str) -> str:
    if paper.capitalize() not in PAPERS:
        raise ValueError(f"the paper must be {', '.join(PAPERS[:-1])} or {PAPERS[-1]}, not {paper!r}")
    return paper.capitalize()


def sections_named(sections: Iterable[str] | None) -> tuple[str, ...]:
    chosen = set(
        USUAL_SECTIONS if sections is None else [sections] if isinstance(sections, str) else sections
    )
    if not chosen or chosen - SECTIONS.keys():
        wrong = f"not {min(chosen - SECTIONS.keys())!r}" if chosen else "and at least one is needed"
        raise ValueError(f"the sections are {', '.join(SECTIONS)}, {wrong}")
    return tuple(key for key in SECTIONS if key in chosen)
