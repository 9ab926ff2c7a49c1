"""Flies trials on every core, each in a process of its own.

A search asks for one trial at a time, and names those that it may want next. Spare cores fly those
ahead of time, and a flight that is no longer wanted is killed. So the search takes the same path,
and gives the same answer, on any number of cores.
"""

import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Protocol

from lifeline_ros.errors import InputError
from lifeline_ros.sim.planning.trial import Flight, Trial, fly

PROGRESS_EVERY_S = 0.5
# A forked worker starts at once, and shares the ground that has already been read.
_PROCESSES = multiprocessing.get_context("fork")


class Watcher(Protocol):
    def flying(self, progress: dict[Trial, float]) -> None:
        """The share of its walk that each trial under way has flown."""

    def flown(self, trial: Trial, result: Flight | InputError) -> None: ...


@dataclass
class _Worker:
    process: BaseProcess
    news: Connection
    progress: float = 0.0


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class Workers:
    """Use it in a `with`, which ends every process that it has started."""

    def __init__(self, watcher: Watcher) -> None:
        self._watcher = watcher
        self._cores = usable_cores()
        self._running: dict[Trial, _Worker] = {}
        self._results: dict[Trial, Flight | InputError] = {}
        self._queued: list[Trial] = []

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        for trial in list(self._running):
            self._stop(trial)

    def queue(self, trials: Iterable[Trial]) -> None:
        """These will surely be asked for, so spare cores take them before any guess."""
        self._queued += trials

    def result(self, trial: Trial, guesses: Iterable[Trial] = ()) -> Flight | InputError:
        """The flight, or why its settings cannot be flown. The likeliest guess comes first."""
        wanted = list(dict.fromkeys([trial, *self._queued, *guesses]))
        while trial not in self._results:
            self._run_only([each for each in wanted if each not in self._results][: self._cores])
            self._listen()
        return self._results[trial]

    def flight(self, trial: Trial, guesses: Iterable[Trial] = ()) -> Flight | None:
        """None if its settings cannot be flown, as when there is no room for so many pads."""
        result = self.result(trial, guesses)
        return result if isinstance(result, Flight) else None

    def _run_only(self, trials: list[Trial]) -> None:
        for trial in [each for each in self._running if each not in trials]:
            self._stop(trial)
        for trial in trials:
            if trial not in self._running:
                self._start(trial)

    def _start(self, trial: Trial) -> None:
        ours, theirs = _PROCESSES.Pipe(duplex=False)
        inherited = [ours, *(worker.news for worker in self._running.values())]
        process = _PROCESSES.Process(target=_work, args=(trial, theirs, inherited), daemon=True)
        # Ctrl-C goes to every process of the terminal. The worker inherits this mask and never
        # sees it, and this process sees it only once the worker is on the list of those to stop.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            process.start()
            self._running[trial] = _Worker(process, ours)
        finally:
            theirs.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _stop(self, trial: Trial) -> None:
        worker = self._running[trial]
        worker.process.kill()
        worker.process.join()
        worker.news.close()
        del self._running[trial]

    def _listen(self) -> None:
        ready = wait([worker.news for worker in self._running.values()])
        for trial, worker in list(self._running.items()):
            if worker.news not in ready:
                continue
            try:
                news = worker.news.recv()
            except EOFError:
                raise _death_of(worker.process, trial) from None
            if isinstance(news, float):
                worker.progress = news
            else:
                self._stop(trial)
                self._results[trial] = news
                self._watcher.flown(trial, news)
        self._watcher.flying({trial: worker.progress for trial, worker in self._running.items()})


def _death_of(process: BaseProcess, trial: Trial) -> Exception:
    process.join()
    flight = f"the flight with relays={trial.settings.relays}"
    if process.exitcode == -signal.SIGKILL:
        return InputError(f"{flight} was killed; if memory ran out, use fewer cores with taskset")
    return RuntimeError(f"{flight} ended with status {process.exitcode}, and no result")


def _work(trial: Trial, news: Connection, inherited: list[Connection]) -> None:
    # With these closed, a worker whose parent was killed finds nobody listening, and ends.
    for connection in inherited:
        connection.close()
    told_at = time.monotonic()

    def tell(progress: float) -> None:
        nonlocal told_at
        if (now := time.monotonic()) > told_at + PROGRESS_EVERY_S:
            told_at = now
            news.send(float(progress))

    with suppress(BrokenPipeError):
        try:
            news.send(fly(trial, tell))
        except InputError as refusal:
            news.send(refusal)
