"""What follows from today's network and from the user's designs, worked out off the window's thread."""

from concurrent.futures import CancelledError, Future
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Event
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from wnstudio.gui.state.background import Background
from wnstudio.gui.state.diagnosis import Diagnosis
from wnstudio.gui.state.document import Document
from wnstudio.network.assessment import Assessment, assess, assess_today
from wnstudio.network.design import Design
from wnstudio.network.faults import Fault
from wnstudio.network.needed_duties import with_needed_duties
from wnstudio.network.reconciliation import CannotBalance, nearest_balanced
from wnstudio.network.standing import Installed, design_of
from wnstudio.network.tuning import Held, flows_of
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project import network_edits
from wnstudio.project.digest import inputs_digest
from wnstudio.project.network_edits import Key, Which
from wnstudio.project.networks import MyDesign, StandingNetwork
from wnstudio.project.project import Project
from wnstudio.project.site import Site

_MOST_REMEMBERED = 300


@dataclass(frozen=True)
class Appraisal:
    network: StandingNetwork
    """For a design, with the flows and duties that were found for it."""
    figures: Assessment | None
    """None if the calculation itself failed, as the one fault then says."""
    faults: tuple[Fault, ...]
    verified: VerifiedDesign | None = None
    """For a design that holds, and never for today's network."""
    areas_m2: dict[str, float] = field(default_factory=dict)
    """Installed today, or needed by a design."""
    balanced: StandingNetwork | str = ""
    """Where today's flows do not balance: the nearest that do, or why there are none."""
    tempered: StandingNetwork | None = None
    """Where they balance but miss a temperature: with the heaters and coolers that they need."""


class _Question(NamedTuple):
    digest: str
    network: StandingNetwork


class _Job(NamedTuple):
    which: Which
    question: _Question
    stop: Event


def _with_amounts_of(network: StandingNetwork, design: Design) -> StandingNetwork:
    amounts: dict[Key, float] = {piece.name: piece.duty_kw for piece in design.exchangers}
    amounts.update(flows_of(design).items())
    amounts |= {piece.name: piece.duty_kw for piece in design.heaters + design.coolers}
    return network_edits.with_amounts(network, amounts)


def _balanced(site: Site, network: StandingNetwork) -> StandingNetwork | str:
    try:
        return _with_amounts_of(network, nearest_balanced(site, design_of(network)))
    except CannotBalance as why:
        return str(why)


def _of_today(project: Project, site: Site, network: StandingNetwork) -> Appraisal:
    today = assess_today(site)
    known = Appraisal(network, today, today.faults, areas_m2=dict(Installed.of(site).areas_m2))
    if not today.is_balanced:
        return replace(known, balanced=_balanced(site, network))
    tempered = with_needed_duties(project, site, network)
    return known if tempered == network else replace(known, tempered=tempered)


def appraise(project: Project, network: StandingNetwork, stop: Event | None = None) -> Appraisal:
    """Raises CancelledError if it is stopped."""
    from wnstudio.solver.search.keep_structure import KeepStructure  # slow to import, so not at launch

    site = Site.of(project)
    if not isinstance(network, MyDesign):
        return _of_today(project, site, network)
    held = Held(frozenset(network.held_flows), frozenset(network.held_duties))
    tuned = KeepStructure(site, design_of(network), held).run_until(stop or Event())
    figures = assess(site, tuned.design)
    areas = {transfer.name: transfer.area_m2 for transfer in figures.heat_transfers}
    return Appraisal(_with_amounts_of(network, tuned.design), figures, tuned.faults, tuned.verified, areas)


class Appraiser(QObject):
    """Works on what is asked for, one network at a time, and remembers its answers for undo and redo."""

    changed = Signal()
    running_changed = Signal()

    def __init__(self, document: Document, diagnosis: Diagnosis, thread: Background) -> None:
        super().__init__(document)
        self._document, self._diagnosis, self._thread = document, diagnosis, thread
        self._answers: dict[_Question, Appraisal] = {}
        self._digested: tuple[Project, str] | None = None
        self._job: _Job | None = None
        self.is_stopped = False
        """By the user. No design is optimised until `resume`, or the next edit."""
        document.replaced.connect(self._forget)
        document.changed.connect(self.resume)

    @property
    def is_optimising(self) -> bool:
        job = self._job
        return bool(job and isinstance(job.question.network, MyDesign) and not job.stop.is_set())

    def stop(self) -> None:
        if self.is_optimising:
            self.is_stopped = True
            self.abandon()
            self.changed.emit()

    def resume(self) -> None:
        if self.is_stopped:
            self.is_stopped = False
            self.changed.emit()

    def abandon(self) -> None:
        if self._job:
            self._job.stop.set()
            self.running_changed.emit()

    def _forget(self) -> None:
        self._answers.clear()
        self.abandon()

    def of(self, which: Which) -> Appraisal | None:
        """None while the site is unfinished, or until `changed` says to ask again."""
        if self._diagnosis.problems:
            return None
        project = self._document.project
        network = network_edits.network_of(project, which)
        question = self._question(network)
        answer = self._answers.get(question)
        if (job := self._job) and job.which == which and job.question != question:
            job.stop.set()  # an edit or an undo has overtaken it
        if answer is None and job is None and not (self.is_stopped and isinstance(network, MyDesign)):
            self._job = job = _Job(which, question, Event())
            self._thread.run(
                partial(appraise, project, question.network, job.stop), partial(self._keep, question)
            )
            self.running_changed.emit()
        return answer if answer and answer.network == question.network else self._entered(which, answer)

    def _question(self, network: StandingNetwork) -> _Question:
        project = self._document.project
        if self._digested is None or self._digested[0] is not project:
            self._digested = project, inputs_digest(project)
        nameless = network.model_copy(update={"name": "-"}) if isinstance(network, MyDesign) else network
        return _Question(self._digested[1], nameless)

    def _entered(self, which: Which, answer: Appraisal | None) -> Appraisal | None:
        """The new flows of a design belong to the edit that called for them, and are undone with it."""
        if answer:
            tuned = answer.network.model_copy(update={"name": which})
            self._document.amend(
                lambda p: p.model_copy(
                    update={"my_designs": tuple(tuned if d.name == which else d for d in p.my_designs)}
                )
            )
        return answer

    def _keep(self, question: _Question, done: Future[Appraisal]) -> None:
        self._job, error = None, done.exception()
        if isinstance(error, CancelledError):
            self.changed.emit()
            self.running_changed.emit()
            return
        failure = Fault("form", (), f"the calculation failed ({error}), which is a fault in wnstudio")
        answer = Appraisal(question.network, None, (failure,)) if error else done.result()
        self._answers |= {question: answer, question._replace(network=answer.network): answer}
        for oldest in list(self._answers)[:-_MOST_REMEMBERED]:
            del self._answers[oldest]
        self.changed.emit()
        self.running_changed.emit()
        if error:
            raise error
