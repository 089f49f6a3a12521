"""Running jobs here, or on the workers of any `concurrent.futures` executor."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Executor, Future
from typing import TypeVar

from pfmodel.errors import InputError, SolveError

Answer = TypeVar("Answer")


def in_order(
    jobs: Iterable[Callable[[], Answer]], executor: Executor | None
) -> Generator[Answer, None, None]:
    """What each job returns. Closing this cancels the jobs that have not started."""
    if executor is None:
        yield from (job() for job in jobs)
        return
    if not isinstance(executor, Executor):
        raise InputError(
            "executor must be a concurrent.futures executor, such as ProcessPoolExecutor() or "
            f"a Dask client's get_executor(), not {repr(executor)[:60]}."
        )
    waiting: deque[Future[Answer]] = deque()
    try:
        for job in jobs:
            waiting.append(executor.submit(job))
        while waiting:
            yield waiting[0].result()
            waiting.popleft()
    except CancelledError as error:
        raise SolveError("Some cases were cancelled, so there are no results.") from error
    except Exception as error:
        raise SolveError(
            f"The executor failed, so there are no results. {type(error).__name__}: {error}"
        ) from error
    finally:
        for future in waiting:
            future.cancel()
