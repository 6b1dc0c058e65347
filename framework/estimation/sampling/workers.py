"""Running independent tasks in this process, on local processes or on a Dask cluster.

A task is `function(shared, item)`. It must depend on its arguments alone, so that where it runs does not matter and a
cluster may repeat it after losing a worker. Every task runs on one BLAS thread.

Tasks always see an unpickled copy of `shared`, even in this process: pickling reorders the terms of an economy's sums,
which moves the last digits of its likelihood, and the draws would otherwise depend on where they are made.
"""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import lru_cache, partial
from typing import Any

from framework.errors import ModelError, ModelWarning, optional
from framework.numbers import is_whole

Task = Callable[[Any, Any], Any]

_CONNECT_SECONDS = 10
_THREAD_SETTINGS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_RESUME = "A run that has a folder continues from there when it is started again."

# In a local worker process, what its tasks share.
_shared: Any = None


class Workers:
    """A context in which tasks run.

    `workers` is a number of local processes (1 is this process; None is one to a core), the address of a Dask
    scheduler, or a Dask client. No more local processes are started than `tasks`, the number that can run at once.
    """

    def __init__(self, workers: Any, shared: Any, *, tasks: int | None = None) -> None:
        self._remote = isinstance(workers, str) or hasattr(workers, "get_executor")
        count = is_whole(workers) and int(workers) >= 1
        if not (workers is None or count or self._remote):
            raise ModelError(f"workers must be a number of processes or a Dask address, not {workers!r}.")
        self._workers, self._shared, self._tasks = workers, shared, tasks
        self._submit: Callable[[Task, Any], Any] | None = None
        self._failures: tuple[type[BaseException], ...] = ()
        self._stack = ExitStack()

    def __enter__(self) -> Workers:
        with ExitStack() as stack:
            stack.enter_context(_one_thread())
            (self._join_cluster if self._remote else self._start_processes)(stack)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def map(self, function: Task, items: Iterable[Any]) -> list[Any]:
        """The results, in the order of the items."""
        results = dict(self.stream(partial(_numbered, function), enumerate(items)))
        return [results[number] for number in range(len(results))]

    def stream(
        self, function: Task, items: Iterable[Any], follow: Callable[[Any], Any] = lambda _: None
    ) -> Iterator[Any]:
        """The results as they come. `follow` turns each into a further item, or None."""
        from concurrent.futures import FIRST_COMPLETED, wait

        if self._submit is None:
            queue = deque(items)
            while queue:
                result = function(self._shared, queue.popleft())
                if (item := follow(result)) is not None:
                    queue.append(item)
                yield result
            return
        running = []
        try:
            running = [self._submit(function, item) for item in items]
            while running:
                wait(running, return_when=FIRST_COMPLETED)
                # The oldest first, so that a follower never comes before what it follows.
                future = next(future for future in running if future.done())
                running.remove(future)
                result = future.result()
                if (item := follow(result)) is not None:
                    running.append(self._submit(function, item))
                yield result
        except self._failures as error:
            raise ModelError(f"The workers were lost ({type(error).__name__}). {_RESUME}") from error
        finally:
            for future in running:
                future.cancel()

    def _start_processes(self, stack: ExitStack) -> None:
        original = self._shared
        with suppress(Exception):  # what cannot be pickled runs only here, or in a fork
            self._shared = pickle.loads(_pack(original))
        if self._workers == 1 or self._tasks == 1:
            return
        import multiprocessing
        from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

        import loky

        count = min(self._workers or loky.cpu_count(), self._tasks or sys.maxsize)
        if count < 2 or multiprocessing.current_process().daemon:
            return
        if sys.platform == "linux" and threading.active_count() == 1:
            # A fork starts at once, with everything compiled, but is safe only without other threads.
            context, shared = multiprocessing.get_context("fork"), self._shared
            executor: Any = ProcessPoolExecutor(count, context, _begin, (shared, os.getpid()))
            executor.submit(int)  # forks now, before a progress bar starts its thread
        else:
            # Unlike the standard library's, these processes do not run the user's script again.
            arguments = (_pack(original), os.getpid())
            environment = dict.fromkeys(_THREAD_SETTINGS, "1")
            executor = loky.ProcessPoolExecutor(count, initializer=_begin, initargs=arguments, env=environment)
        stack.callback(executor.shutdown)
        self._submit = partial(executor.submit, _run_locally)
        self._failures = (BrokenExecutor,)

    def _join_cluster(self, stack: ExitStack) -> None:
        from concurrent.futures import CancelledError

        distributed, client = optional("distributed", "cluster", "A run on a cluster"), self._workers
        if isinstance(client, str):
            if ":" not in client:
                raise ModelError(f"workers={client!r} is neither a number nor an address such as tcp://127.0.0.1:8786.")
            try:
                client = stack.enter_context(distributed.Client(client, timeout=_CONNECT_SECONDS, set_as_default=False))
            except (OSError, ValueError) as error:
                raise ModelError(f"No Dask scheduler answers at {self._workers}: {error}") from error
        if not client.nthreads():
            warnings.warn("The Dask cluster has no workers yet. The run waits for some.", ModelWarning, stacklevel=2)
        # The result of a task, unlike scattered data, comes back when the workers that held it are lost.
        parcel = client.submit(bytes, _pack(self._shared), pure=False)
        self._submit = partial(client.get_executor(pure=False).submit, _run_remotely, parcel)
        self._failures = (distributed.KilledWorker, distributed.comm.CommClosedError, CancelledError)


def _one_thread() -> Any:
    """Limit BLAS to one thread; as a context, only for its duration."""
    import scipy.linalg  # noqa: F401  (brings a BLAS of its own, which must be loaded to be limited)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)


def _pack(shared: Any) -> bytes:
    import cloudpickle

    try:
        return cloudpickle.dumps(shared)
    except (TypeError, pickle.PicklingError) as error:
        raise ModelError(f"This work cannot be sent to other processes ({error}). Use workers=1.") from error


@lru_cache(maxsize=2)
def _unpack(parcel: bytes) -> Any:
    _one_thread()
    return pickle.loads(parcel)


def _begin(shared: Any, parent: int) -> None:
    """Set a local worker up. It ends at once and in silence on Ctrl-C, and when its parent is killed."""
    global _shared
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_follow_parent, args=(parent,), daemon=True).start()
    _shared = _unpack(shared) if isinstance(shared, bytes) else shared


def _follow_parent(parent: int) -> None:
    while os.name != "posix" or os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def _run_locally(function: Task, item: Any) -> Any:
    return function(_shared, item)


def _run_remotely(parcel: bytes, function: Task, item: Any) -> Any:
    return function(_unpack(parcel), item)


def _numbered(function: Task, shared: Any, item: tuple[int, Any]) -> tuple[int, Any]:
    return item[0], function(shared, item[1])
