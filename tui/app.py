"""The application: the server's life, errors, the command palette and quitting."""

import gc
from collections.abc import Awaitable, Callable, Iterable, Sequence
from functools import partial
from typing import Any

from textual import work
from textual.app import App, SystemCommand
from textual.screen import Screen

from moserve.client import ServerGone, ToolError
from schemas.text import counted
from tui.dialogs.notices import Notice
from tui.keys import ALL_KEYS
from tui.screen import MainScreen
from tui.server import Server
from tui.terms import in_ui_terms

ALLOCATIONS_PER_COLLECTION = 50_000

KEY_REPEAT_S = 0.04  # while a key is held down, no solution is fetched


class MoserveApp(App[None]):
    TITLE = "moserve"
    CSS_PATH = "app.tcss"

    def __init__(
        self, subject: str | None = None, command: Sequence[str] | None = None, key_repeat_s: float = KEY_REPEAT_S
    ) -> None:
        """`subject` is a job to open or a file to solve. `command` starts another server than our own."""
        super().__init__()
        self.server = Server(command)
        self.main = MainScreen(self.server, self.attempt, subject, key_repeat_s)
        self._is_disconnected = False

    def get_default_screen(self) -> Screen[None]:
        return self.main

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        if screen is self.main:
            for key in ALL_KEYS:
                if key.action != "app.quit" and self.main.check_action(key.action.partition("(")[0], ()):
                    yield SystemCommand(key.description, key.tooltip, partial(self.main.run_action, key.action))
        yield from (command for command in super().get_system_commands(screen) if command.title != "Theme")
        yield SystemCommand("More themes", "Choose from every theme", self.search_themes)

    async def on_unmount(self) -> None:
        await self.server.disconnect()

    def attempt(self, task: Callable[[], Awaitable[object]], group: str | None = None) -> None:
        """Run a task that talks to the server, in place of any other in its group. Its errors come as dialogs."""

        async def guarded() -> None:
            try:
                await task()
            except ToolError as error:
                self.push_screen(Notice("That did not work", in_ui_terms(str(error)).split("\n")))
            except ServerGone as error:
                self._offer_reconnection(str(error))
            except Exception:  # an answer that comes while the screen is taken down finds only some of its widgets
                if self.is_running and self.main.is_running:
                    raise

        start: Callable[[], Any] = guarded  # not started yet, so one that is replaced at once leaves no warning
        self.main.run_worker(start, group=group or "actions", exclusive=group is not None)

    async def action_quit(self) -> None:
        running = self.main.own_active_jobs()
        if not running or self._is_disconnected:
            self.exit()
            return
        lines = [f"Quitting stops {counted(running, 'job')} started here.", "The points are kept, and you can resume."]
        self.push_screen(Notice("Quit?", lines, "Stop and quit", "Stay"), lambda yes: self.exit() if yes else None)

    @work
    async def _offer_reconnection(self, cause: str) -> None:
        if self._is_disconnected:
            return
        self._is_disconnected = True
        self.workers.cancel_node(self.main)
        notice = Notice("The server is gone", [cause, *self.server.last_words()], "Reconnect", "Quit")
        if await self.push_screen_wait(notice):
            await self.server.disconnect()
            self._is_disconnected = False
            self.main.connect()
        else:
            self.exit(return_code=1)


def launch(subject: str | None, command: Sequence[str] | None) -> int:
    """Run the UI, and return its exit status."""
    gc.freeze()  # a full collection of the imports' objects takes longer than a key may wait
    gc.set_threshold(ALLOCATIONS_PER_COLLECTION)
    app = MoserveApp(subject, command)
    app.run()
    return app.return_code or 0
