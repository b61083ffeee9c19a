"""A media worker's process: orders on stdin, reports on stdout, until stdin closes."""

import asyncio
import logging
import os
import pickle
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, BinaryIO

from teleppg import logs
from teleppg.measurement.monitor import Monitor
from teleppg.measurement.ranges import load_ranges
from teleppg.rtc.analysis import Analysis
from teleppg.rtc.ice import offer_addresses
from teleppg.rtc.media import Media, Shared
from teleppg.rtc.orders import LENGTH, Broken, Configure, Order, Report, Signal, WorkerSetup, frame
from teleppg.vision.model_files import ensure_models
from teleppg.vision.networks import Networks
from teleppg.vision.sampler import Sampler

log = logging.getLogger("teleppg.rtc.worker")

MAX_WAITING_SIGNALS = 256


class Worker:
    def __init__(self, setup: WorkerSetup, reports: BinaryIO) -> None:
        networks = Networks(ensure_models(setup.models))
        ranges = load_ranges(setup.ranges)
        self._shared = Shared(
            setup.reach,
            ThreadPoolExecutor(1, "analysis"),  # one, as the networks are not thread-safe
            lambda: Analysis(Sampler(networks), Monitor(timing=setup.timing, ranges=ranges)),
        )
        self._reports = reports
        self._writer = ThreadPoolExecutor(1, "reports")
        self._queues: dict[str, asyncio.Queue[Order]] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    async def run(self) -> None:
        heartbeat = asyncio.create_task(self._beat())
        with ThreadPoolExecutor(1, "orders") as reader:
            while message := await asyncio.wrap_future(reader.submit(_read_message)):
                self._dispatch(*message)
        heartbeat.cancel()
        for consultation_id in list(self._queues):
            self._dispatch(consultation_id, Configure())
        await asyncio.gather(*self._tasks)
        self._writer.shutdown()

    def _dispatch(self, consultation_id: str, order: Order) -> None:
        orders = self._queues.get(consultation_id)
        if orders is None:
            if not isinstance(order, Configure):
                return
            orders = self._queues[consultation_id] = asyncio.Queue()
            task = asyncio.create_task(self._serve(consultation_id, orders))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
        if not isinstance(order, Signal) or orders.qsize() < MAX_WAITING_SIGNALS:
            orders.put_nowait(order)
        if order == Configure():
            del self._queues[consultation_id]

    async def _serve(self, consultation_id: str, orders: asyncio.Queue[Order]) -> None:
        try:
            await Media(self._shared, partial(self._report, consultation_id)).run(orders)
        except Exception:
            log.exception("The media of consultation %s failed", consultation_id)
            if self._queues.get(consultation_id) is orders:
                del self._queues[consultation_id]
            self._report(consultation_id, Broken())

    async def _beat(self) -> None:
        """Passes through the loop and the analysis thread, so that it stops if either hangs."""
        while True:
            await asyncio.wrap_future(self._shared.thread.submit(self._report, None, None))
            await asyncio.sleep(1)

    def _report(self, consultation_id: str | None, report: Report | None) -> None:
        self._writer.submit(self._write, (consultation_id, report))

    def _write(self, message: object) -> None:
        self._reports.write(frame(message))
        self._reports.flush()


def _read_message() -> Any:
    header = sys.stdin.buffer.read(LENGTH.size)
    if len(header) < LENGTH.size:
        return None
    return pickle.loads(sys.stdin.buffer.read(*LENGTH.unpack(header)))


def main() -> None:
    # Ctrl-C and service managers signal the whole group; the front process decides when we end.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not land among the reports
    if setup := _read_message():
        logs.configure(setup.log_json)
        offer_addresses(setup.reach)
        asyncio.run(Worker(setup, reports).run())


if __name__ == "__main__":
    main()
