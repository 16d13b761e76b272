"""What the dialogs share: a titled box, Escape to leave, and a line for what is wrong with the input."""

import re
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Button, Static

from moserve.client import ServerGone, ToolError
from schemas.errors import InputError
from schemas.text import printable

T = TypeVar("T")

REFUSALS = (InputError, ToolError, ServerGone)

# The fields' labels, by the tools' arguments that they fill.
_LABELS = {
    "change": "Change",
    "add": "Add",
    "keep": "Keep",
    "avoid": "Avoid",
    "goal": "Goal",
    "tolerances": "May give up",
    "target": "Target",
    "time_limit_s": "Time limit",
    "refine_s": "Search on",
    "stay_close": "Staying close",
    **dict.fromkeys(["path", "job_id", "point_id", "other_point_id", "limits"], ""),
}
_PLACE = re.compile(rf'\$\.({"|".join(_LABELS)})\b(?:\.decisions)?(?:\[\d+\])?(\[".*?"\]|\.[^:]*)?: ')


class Dialog(ModalScreen[T | None]):
    BINDINGS: ClassVar = [
        Binding("escape", "dismiss(None)", "Close"),
        Binding("up", "scroll_by(-1)", "Scroll up"),
        Binding("down", "scroll_by(1)", "Scroll down"),
        Binding("pageup", "scroll_by(-10)", "Scroll far up"),
        Binding("pagedown", "scroll_by(10)", "Scroll far down"),
    ]

    def __init__(self, title: str, accept: str, decline: str | None = "Cancel") -> None:
        super().__init__(classes="dialog")
        self._title, self._accept, self._decline = title, accept, decline

    def compose(self) -> ComposeResult:
        with VerticalScroll(id="box", can_focus=False) as box:
            box.border_title = Content(printable(self._title))
            yield from self.body()
            with Vertical(id="foot"):
                yield Static(id="fault")
                with Horizontal(id="buttons"):
                    yield Button(self._accept, "primary", id="accept", compact=True)
                    if self._decline:
                        yield Button(self._decline, id="decline", compact=True)

    def body(self) -> ComposeResult:
        raise NotImplementedError

    async def answer(self) -> T:
        """What the dialog is dismissed with. A refusal keeps it open, with its input."""
        raise NotImplementedError

    def complain(self, fault: str) -> None:
        line = self.query_one("#fault", Static)
        line.update(Content(fault))
        line.display = bool(fault)

    async def accept(self) -> None:
        if not self.is_active:  # Enter was pressed again while the server answered
            return
        try:
            self.dismiss(await self.answer())
        except REFUSALS as error:
            self.complain(in_form_terms(error))

    def action_scroll_by(self, rows: int) -> None:
        self.query_one("#box").scroll_relative(y=rows, animate=False)

    async def on_input_submitted(self) -> None:
        await self.accept()

    async def on_lines_field_submitted(self) -> None:
        await self.accept()

    async def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "accept":
            await self.accept()
        else:
            self.dismiss(None)


def in_form_terms(refusal: Exception) -> str:
    """Its message, naming the form's field where it names a tool's argument."""
    message = "\n".join(map(printable, str(refusal).split("\n")))
    if not (place := _PLACE.match(message)):
        return message
    label = f"{_LABELS[place[1]]} {(place[2] or '').strip('.[]')}".strip()
    return f"{label}: " * bool(label) + message[place.end() :]
