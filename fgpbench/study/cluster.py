"""The connection to a Dask scheduler."""

from collections.abc import Iterator
from contextlib import contextmanager

import fgpbench
from fgpbench.errors import InputError, RunError

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 600  # a batch system may take a while to start the first


@contextmanager
def connected(address: str) -> Iterator[tuple[int, tuple[type[BaseException], ...]]]:
    """Make the cluster joblib's `dask` back end. Gives its thread count, and the errors that mean a dead worker."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            '--scheduler needs Dask, from the extra `cluster`. Install it with `pip install ".[cluster]"` in the '
            'fgpbench checkout, or with `pip install "dask[distributed]"`'
        ) from None

    def installed_version() -> str | None:  # nested, so that it is sent whole, and runs where fgpbench is missing
        try:
            return str(__import__("fgpbench").__version__)
        except ImportError:
            return None

    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except ValueError as error:
        raise InputError(f"--scheduler {address}: {error}. Give an address such as tcp://127.0.0.1:8786") from None
    except OSError:
        raise RunError(f"no Dask scheduler answers at {address}. Check the address, and that it is running") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise RunError(f"the scheduler at {address} has no workers. Start some, and run again") from None
        for worker, version in client.run(installed_version).items():
            if version != fgpbench.__version__:
                raise wrong_version(f"the worker at {worker}", version, fgpbench.__version__)
        yield sum(client.nthreads().values()), (KilledWorker,)


def wrong_version(worker: str, found: str | None, wanted: str) -> RunError:
    has = f"fgpbench {found}" if found else "no fgpbench"
    return RunError(f"{worker} has {has}, and this is {wanted}. Install the same version on every worker")
