"""The finished cases of a study under way, so that one that is stopped or killed resumes."""

import contextlib
import hashlib
import shutil
from dataclasses import replace
from pathlib import Path

import platformdirs

from wnstudio.files.json_text import read_json
from wnstudio.files.result_file import parse_result, write_result
from wnstudio.network.result import Result
from wnstudio.network.study import Case, Study
from wnstudio.project.digest import inputs_digest
from wnstudio.project.problems import InputError


class Checkpoint:
    """It is a convenience: where it cannot be written or read, cases are just solved again."""

    def __init__(self, study: Study, *settings: object, within: Path | None = None) -> None:
        """`settings` are those of the solver. With others, it is another study."""
        identity = repr((study.kind, [inputs_digest(case.project) for case in study.cases], settings))
        parent = within or platformdirs.user_cache_path("wnstudio") / "studies"
        self._folder = parent / hashlib.sha256(identity.encode()).hexdigest()[:32]
        self._written: dict[int, Result] = {}

    def resumed(self, study: Study) -> Study:
        """Each design is verified again."""
        return replace(study, cases=tuple(self._resumed(*entry) for entry in enumerate(study.cases)))

    def _resumed(self, number: int, case: Case) -> Case:
        with contextlib.suppress(InputError):
            content = read_json(self._folder / f"{number}.json")
            result = parse_result(content, case.project)
            if case.result is None and content.get("inputs_digest") == inputs_digest(case.project):
                self._written[number] = result
                return replace(case, result=result)
        return case

    def keep(self, study: Study) -> None:
        with contextlib.suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            for number, case in enumerate(study.cases):
                if case.result and not case.result.cut_short and case.result is not self._written.get(number):
                    write_result(self._folder / f"{number}.json", case.result)
                    self._written[number] = case.result

    def clear(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
