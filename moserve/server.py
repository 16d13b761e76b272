"""The server: the protocol, the tools and the jobs, put together."""

import gc
import os
import signal
import sys
from typing import BinaryIO, NoReturn

import anyio

from moserve import __version__
from moserve.folders import home_folder
from moserve.jobs.scheduler import Scheduler
from moserve.jobs.store import Store
from moserve.rpc.jsonrpc import Endpoint
from moserve.rpc.mcp import McpHandler, Offer
from moserve.rpc.transport import Transport
from moserve.tools.catalogue import INSTRUCTIONS, TOOLS
from moserve.tools.resources import EXPLORER, JobResources
from moserve.tools.toolbox import Toolbox

# Hosts kill a server that is still there two seconds after they close its input.
EXIT_WITHIN_S = 1.6
FLUSH_S = 0.2
ALLOCATIONS_PER_COLLECTION = 100_000  # reading a large problem makes millions of objects, and no cycles


def serve(incoming: BinaryIO, outgoing: BinaryIO, worker_count: int, cluster: str | None) -> None:
    gc.set_threshold(ALLOCATIONS_PER_COLLECTION)
    anyio.run(_serve, incoming, outgoing, worker_count, cluster)


async def _serve(incoming: BinaryIO, outgoing: BinaryIO, worker_count: int, cluster: str | None) -> None:
    transport, store = Transport(incoming, outgoing), Store(home_folder())
    async with anyio.create_task_group() as background:
        background.start_soon(_stop_on_signal, transport)
        async with anyio.create_task_group() as work:
            scheduler = Scheduler(store, work, worker_count, cluster)
            info = {"name": "moserve", "version": __version__}
            tools = Toolbox(TOOLS, store, scheduler, background)
            offer = Offer(info, INSTRUCTIONS, tools, JobResources(tools.context()), EXPLORER)
            endpoint = Endpoint(McpHandler(offer, transport.send), transport.send)
            async for line in transport.lines:
                work.start_soon(endpoint.receive, line)
                del line  # it may be large, and the next may be long in coming
            background.start_soon(_exit_after, EXIT_WITHIN_S, transport, scheduler)
            await scheduler.close()
        await _exit_after(0, transport, scheduler)


async def _stop_on_signal(transport: Transport) -> None:
    if sys.platform != "win32":
        with anyio.open_signal_receiver(signal.SIGTERM, signal.SIGINT) as signals:
            async for _ in signals:
                transport.stop_reading()


async def _exit_after(seconds: float, transport: Transport, scheduler: Scheduler) -> NoReturn:
    """Leave without waiting for threads, which may be deep in a large file. Every write so far is committed."""
    await anyio.sleep(seconds)
    scheduler.presence.withdraw()
    transport.flush(FLUSH_S)
    os._exit(0)
