"""Grade a whole class's submissions, several at a time."""

import os
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from threading import Event

from relmo.teach.collect.submissions import Submission
from relmo.teach.grade.runner import Limits, Result, run_otter
from relmo.teach.output import progress


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(autograder: Path, submissions: list[Submission], limits: Limits, jobs: int) -> list[Result]:
    """One result for each submission, in order. It is empty if there was nothing to run."""
    cancelled = Event()

    def run(submission: Submission) -> Result:
        if submission.student is None or submission.code is None:
            return Result()
        try:
            return run_otter(
                autograder,
                submission.code,
                submission.student.id,
                limits,
                cancelled,
                submission.beside,
                submission.saved,
            )
        except Exception as error:  # a notebook can do anything to the files of its own run
            return Result(notes=[("crashed", f"Grading failed ({type(error).__name__}: {error!s:.200}).")])

    pool = ThreadPoolExecutor(jobs)  # each thread only waits for a process
    try:
        futures = [pool.submit(run, submission) for submission in submissions]
        for _ in progress(as_completed(futures), "Grading", len(futures)):
            pass
        return [future.result() for future in futures]
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)
