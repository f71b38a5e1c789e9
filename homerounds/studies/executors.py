"""Where the runs of a study are done. Both ways yield each run as it ends, and turn a failure into a result."""

import threading
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor

from homerounds.instances.errors import InputError
from homerounds.routing.budget import as_finished
from homerounds.studies.runs import Job, Run, perform

_CONNECT_SECONDS = 10


def on_this_machine(jobs: list[Job], workers: int) -> Generator[tuple[Job, Run], None, None]:
    """Threads do, since the searches release the GIL."""
    stop, pool = threading.Event(), ThreadPoolExecutor(workers)
    try:
        futures = {pool.submit(perform, job, stop): job for job in jobs}
        for future in as_finished(futures):
            job, error = futures[future], future.exception()
            yield job, job.failed(error) if error else future.result()
    finally:
        stop.set()  # runs that this cuts short are never yielded
        pool.shutdown(cancel_futures=True)


def on_cluster(jobs: list[Job], address: str) -> Generator[tuple[Job, Run], None, None]:
    """The scheduler gives a lost worker's runs to another."""
    try:
        import distributed
    except ImportError:
        raise InputError("cluster: Dask is not installed; install homerounds with its extra, [cluster]") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cluster: no Dask scheduler answers at {address}: {error}") from None
    with client:
        futures = {client.submit(perform, job, pure=False): job for job in jobs}
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                run = future.result()
            except Exception as error:
                run = futures[future].failed(error)
            yield futures.pop(future), run
