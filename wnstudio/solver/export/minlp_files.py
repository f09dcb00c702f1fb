"""The whole MINLP for other solvers, as AMPL's .nl or as GAMS."""

import io
import re
import unicodedata
from pathlib import Path
from typing import Any

import pyomo.core as pyo
from pyomo.repn.plugins.gams_writer import ProblemWriter_gams
from pyomo.repn.plugins.nl_writer import NLWriter

from wnstudio.atomic import write_atomically
from wnstudio.model.exchangers import UTILITY
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.site import Site
from wnstudio.solver.export.embedding import whole_minlp

_LONGEST_NAME = 50


class _Names:
    """Like flow_FW_PU1: plain ASCII, short, and distinct in any letter case, as GAMS demands."""

    def __init__(self) -> None:
        self._given: dict[int, str] = {}
        self._taken: set[str] = set()

    def __call__(self, entry: Any) -> str:
        if id(entry) not in self._given:
            index = entry.index() if isinstance(entry.index(), tuple) else (entry.index(),)
            parts = ["utility" if part == UTILITY else str(part) for part in index if part not in ("", None)]
            text = unicodedata.normalize("NFKD", "_".join([entry.parent_component().name, *parts]))
            name = stem = re.sub(r"\W+", "_", text.encode("ascii", "ignore").decode())[:_LONGEST_NAME]
            while name.lower() in self._taken:
                name = f"{stem}_{len(self._taken)}" if name == stem else f"{name}x"
            self._taken.add(name.lower())
            self._given[id(entry)] = name
        return self._given[id(entry)]


def write_minlp(path: Path, site: Site, start: VerifiedDesign | None) -> None:
    """Beside a .nl file, .col and .row files of the same name hold the names of variables and constraints."""
    model, names, text = whole_minlp(site, start).model, _Names(), io.StringIO()
    model.del_component(model.scaling_factor)
    if path.suffix.lower() == ".gms":
        options = {"labeler": names, "warmstart": start is not None, "mtype": "minlp"}
        ProblemWriter_gams()(model, text, lambda _: True, options)
    else:
        written = NLWriter().write(model, text, scale_model=False, linear_presolve=False)
        listed = {
            ".col": written.variables,
            ".row": [*written.constraints, *model.component_data_objects(pyo.Objective)],
        }
        for suffix, entries in listed.items():
            write_atomically(
                path.with_suffix(suffix), "".join(f"{names(entry)}\n" for entry in entries).encode()
            )
    write_atomically(path, text.getvalue().encode())
