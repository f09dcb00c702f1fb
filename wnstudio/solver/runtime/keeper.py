"""Workers that outlast a solve, so that the next one need not wait for them."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from threading import Lock

from wnstudio.solver.runtime.cluster import ClusterWorkers
from wnstudio.solver.runtime.workers import LocalWorkers, SolverFailure, Workers, worker_count


class WorkerKeeper:
    """Keeps one set of local workers, at a low priority. Any thread may use it."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._kept: LocalWorkers | None = None
        self._lent = 0
        self._is_closed = False

    def warm_up(self, count: int | None, scheduler: str | None) -> None:
        """Has the workers for these options started. If they cannot be, the solve will say why."""
        with self._lock:
            if not self._lent and not self._is_closed:
                pool = self._take(count)
                if scheduler:
                    pool.close()
                else:
                    self._keep(pool)

    @contextmanager
    def lend(self, count: int | None, scheduler: str | None) -> Iterator[Workers]:
        """A second borrower meanwhile gets a set of its own. A cluster is connected to each time."""
        if scheduler:
            with closing(ClusterWorkers(scheduler)) as cluster:
                yield cluster
            return
        with self._lock:
            pool, self._lent = self._take(count), self._lent + 1
        try:
            yield pool
        finally:
            with self._lock:
                self._lent -= 1
                if self._kept or self._is_closed:
                    pool.close()
                else:
                    self._keep(pool)

    def close(self) -> None:
        """Workers that are lent out end when they come back."""
        with self._lock:
            self._is_closed = True
            if self._kept:
                self._kept.close()

    def _take(self, count: int | None) -> LocalWorkers:
        kept, self._kept = self._kept, None
        if kept and kept.count == worker_count(count):
            return kept
        if kept:
            kept.close()
        return LocalWorkers(count, in_background=True)

    def _keep(self, pool: LocalWorkers) -> None:
        self._kept = pool
        with suppress(SolverFailure):
            pool.abandon()
