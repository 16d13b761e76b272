"""Driving the TUI, which runs against a real server."""

import asyncio
import functools
import re
import time
from contextlib import asynccontextmanager

from schemas.jobs import ACTIVE
from tests.support.wire import PATIENCE_S
from tui.app import MoserveApp
from tui.dialogs.fields import LinesField

SMALL, LARGE = (80, 24), (160, 50)
BORDERS = re.compile("[│┃▁-█]")  # and scrollbars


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

    def find(self, selector):
        return self.app.screen.query_one(selector)

    def screen(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, self.screen()
            await asyncio.sleep(0.03)

    async def sees(self, *texts):
        await self.until(lambda: all(text in self.screen() for text in texts))

    async def reads(self, *sentences):
        """Like `sees`, for text that may be wrapped within one box."""
        await self.until(lambda: all(each in " ".join(BORDERS.sub(" ", self.screen()).split()) for each in sentences))

    async def settles(self):
        """Wait for the ended job's knee to be selected."""
        await self.sees("◆ point")
        await self.until(lambda: self.job.status not in ACTIVE and len(self.view) == self.job.point_count)
        await self.until(lambda: not any(worker.group == "choice" for worker in self.app.workers))

    async def types(self, text):
        self.app.focused.value = text
        await self.pilot.pause()

    async def fills(self, **values):
        """Set fields by their ids."""
        for name, value in values.items():
            field = self.find(f"#{name.replace('_', '-')}")
            setattr(field, "text" if isinstance(field, LinesField) else "value", value)
            await self.pilot.pause()

    async def starts_job(self, key="enter"):
        """Press a key that leads to another job, and wait for that to end."""
        before = self.job.job_id
        await self.press(key)
        await self.until(lambda: self.job.job_id != before and self.job.status not in ACTIVE)
        if self.job.point_count:
            await self.until(lambda: self.view.row is not None)
            await self.settles()


@asynccontextmanager
async def user_of(subject=None, size=LARGE, command=None, **settings):
    async with MoserveApp(subject, command, **settings).run_test(size=size, notifications=True) as pilot:
        yield User(pilot)
