"""Where blocks are worked on: here, on local cores, or on a Dask cluster."""

import signal
import sys
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import ExitStack
from typing import Any, TypeVar

from seastate.engine.process import ONE_THREAD, tune
from seastate.engine.task import Task
from seastate_core import JobError, SeastateError, ServiceError
from seastate_core.plugin.location import without_password

Value = TypeVar("Value")
_PATIENCE = 10  # s for a scheduler to answer, and three times that for it to have a worker
_IDLE = 60  # s after which a worker with nothing to do, or no parent, ends


class Pool:
    """Does each piece of work at once, in this process."""

    backlog = 0
    """How many blocks may be under way."""

    def submit(self, work: Callable[[], Value]) -> Future[Value]:
        future: Future[Value] = Future()
        try:
            future.set_result(work())
        except SeastateError as error:
            future.set_exception(error)
        return future

    def outcome(self, future: Future[Value]) -> Value:
        return future.result()


def _parcel(work: Callable[[], Any], modules: list[str]) -> bytes:
    """The work, with the code of those modules in it, since a worker cannot import them."""
    import cloudpickle

    with ExitStack() as stack:
        for module in filter(None, map(sys.modules.get, dict.fromkeys(modules))):
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return cloudpickle.dumps(work)


def _open_and_run(parcel: bytes) -> Any:
    """In a worker. The parcel comes from the process that started the run, never from a file."""
    import cloudpickle
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        return cloudpickle.loads(parcel)()


def _plugin_files() -> list[str]:
    return [name for name in sys.modules if name.startswith("seastate_plugin_")]


class LocalPool(Pool):
    def __init__(self, workers: int, stack: ExitStack) -> None:
        import loky

        self.backlog = 2 * workers
        self._executor = loky.ProcessPoolExecutor(
            workers, timeout=_IDLE, env=ONE_THREAD, initializer=_prepare_worker
        )
        stack.callback(self._executor.shutdown, kill_workers=True)
        self._executor.submit(int)  # they start with the first task, which takes them a second

    def submit(self, work: Callable[[], Value]) -> Future[Value]:
        try:
            return self._executor.submit(_open_and_run, _parcel(work, _plugin_files()))
        except BrokenExecutor:
            raise _worker_lost() from None

    def outcome(self, future: Future[Value]) -> Value:
        try:
            return future.result()
        except BrokenExecutor:
            raise _worker_lost() from None


def _prepare_worker() -> None:
    """Leave Ctrl-C to the run that started it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tune()


def _worker_lost() -> ServiceError:
    return ServiceError(
        "a worker was killed, perhaps for lack of memory. Run again, with fewer --workers if need "
        "be: with the same --out it goes on from where it stopped."
    )


class ClusterPool(Pool):
    """Files are read here, so the cluster needs seastate installed and nothing else."""

    def __init__(self, address: str, stack: ExitStack) -> None:
        try:
            import distributed
        except ImportError:
            raise JobError(
                '--scheduler needs Dask. Install it with pip install "seastate-framework[cluster]", '
                'or in a clone, pip install ".[cluster]"'
            ) from None
        self._address = without_password(address)
        try:
            client: Any = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
            stack.callback(client.close)
            client.wait_for_workers(1, timeout=3 * _PATIENCE)
        except ValueError as error:
            raise JobError(
                f"--scheduler takes an address such as tcp://HOST:8786 ({error})."
            ) from None
        except OSError as error:
            raise self._lost(error) from None
        self._client = client
        self.backlog = 2 * sum(client.nthreads().values())
        self._versions_agree()

    def _versions_agree(self) -> None:
        from importlib.metadata import version

        ours = version("seastate-framework")
        theirs = self._client.run(version, "seastate-framework", on_error="return")
        if odd := [worker for worker, found in theirs.items() if found != ours]:
            raise ServiceError(
                f"the worker {odd[0]} lacks seastate {ours}. Install that on every worker."
            )

    def submit(self, work: Callable[[], Value]) -> Future[Value]:
        assert isinstance(work, Task)
        packages = {
            getattr(part, "__module__", "").partition(".")[0]
            for part in (work.estimator.estimate, type(work.options))
        } - {"seastate_plugins", "seastate_core", "functools", "__main__"}
        modules = [name for name in sys.modules if name.partition(".")[0] in packages]
        return self._client.submit(_open_and_run, _parcel(work, modules), pure=False)

    def outcome(self, future: Future[Value]) -> Value:
        import distributed
        from distributed.comm.core import CommClosedError

        while True:
            try:
                return future.result(timeout=3 * _PATIENCE)
            except TimeoutError:
                if self._client.status != "running" or not self._client.nthreads():
                    raise self._lost("it has no workers left") from None
            except (distributed.KilledWorker, CancelledError, CommClosedError) as error:
                raise self._lost(error) from None

    def _lost(self, cause: object) -> ServiceError:
        return ServiceError(
            f"the Dask scheduler at {self._address} cannot do the work ({without_password(str(cause))}). "
            "Check it and its workers. Run again with the same --out to go on from where it stopped."
        )
