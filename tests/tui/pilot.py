"""Driving the TUI, which runs against a real server."""

import asyncio
import functools
import time
from contextlib import asynccontextmanager

from tests.support.wire import PATIENCE_S
from tui.app import MoserveApp

SMALL, LARGE = (80, 24), (160, 50)


def asynchronous(test):
    @functools.wraps(test)
    def run(**fixtures):
        asyncio.run(test(**fixtures))

    return run


class User:
    def __init__(self, pilot):
        self.pilot, self.app, self.press, self.click = pilot, pilot.app, pilot.press, pilot.click

    @property
    def view(self):
        return self.app.main.follower.view

    @property
    def job(self):
        return self.app.main.follower.job

    @property
    def selected(self):
        return self.view.values[self.view.row].tolist()

    def screen(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, self.screen()
            await asyncio.sleep(0.03)

    async def sees(self, *texts):
        await self.until(lambda: all(text in self.screen() for text in texts))

    async def settles(self):
        """Wait for the ended job's knee to be selected."""
        await self.sees("◆ point")
        await self.until(lambda: self.job.status != "running" and len(self.view) == self.job.point_count)
        await self.until(lambda: not any(worker.group == "choice" for worker in self.app.workers))

    async def types(self, text):
        self.app.focused.value = text
        await self.pilot.pause()


@asynccontextmanager
async def user_of(subject=None, size=LARGE, command=None, **settings):
    async with MoserveApp(subject, command, **settings).run_test(size=size, notifications=True) as pilot:
        yield User(pilot)
