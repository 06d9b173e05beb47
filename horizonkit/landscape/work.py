"""Running many small jobs, here or on an executor, with progress."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Any, TypeVar

from tqdm.auto import tqdm

from ..checks import Progress

Result = TypeVar("Result")


def run_all(
    job: Callable[[Any], Result],
    items: Sequence[Any],
    executor: Any,
    what: str,
    progress: Progress | None,
) -> list[Result]:
    """`job` of each item, in order. Whatever stops it cancels the jobs that have not begun."""
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    if executor is None:
        # The tracing runs beside Python's share of the work; a third thread would only queue.
        with ThreadPoolExecutor(2) as threads:
            return run_all(job, items, threads, what, progress)
    if not hasattr(executor, "submit"):
        raise ValueError(f"executor must be a concurrent.futures executor, not {executor!r}.")
    futures: list[Future[Result]] = []
    try:
        futures.extend(executor.submit(job, item) for item in items)
        with _reporter(what, len(items), progress) as advance:
            for done, future in enumerate(as_completed(futures), 1):
                future.result()
                advance(done)
    finally:
        for future in futures:
            future.cancel()
    return [future.result() for future in futures]


@contextmanager
def _reporter(what: str, total: int, progress: Progress | None) -> Iterator[Callable[[int], Any]]:
    if progress is not None:
        yield lambda done: progress(what, done, total)
    else:
        with tqdm(desc=what, total=total, delay=1, leave=False) as bar:
            yield lambda done: bar.update(done - bar.n)
