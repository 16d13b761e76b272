"""What the dialogs share: a titled box, Escape to leave, and fields that hold numbers."""

import math
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Button, Input, Static

from schemas.errors import InputError, quote
from schemas.text import printable

T = TypeVar("T")


class Dialog(ModalScreen[T | None]):
    BINDINGS: ClassVar = [Binding("escape", "dismiss(None)", "Close")]

    def __init__(self, title: str, accept: str, decline: str | None = "Cancel") -> None:
        super().__init__(classes="dialog")
        self._title, self._accept, self._decline = title, accept, decline

    def compose(self) -> ComposeResult:
        with Vertical(id="box") as box:
            box.border_title = self._title
            yield from self.body()
            yield Static(id="fault")
            with Horizontal(id="buttons"):
                yield Button(self._accept, "primary", id="accept", compact=True)
                if self._decline:
                    yield Button(self._decline, id="decline", compact=True)

    def body(self) -> ComposeResult:
        raise NotImplementedError

    async def answer(self) -> T:
        """What the dialog is dismissed with. An InputError keeps it open."""
        raise NotImplementedError

    def complain(self, fault: str) -> None:
        line = self.query_one("#fault", Static)
        line.update(Content(printable(fault)))
        line.display = bool(fault)

    async def accept(self) -> None:
        try:
            self.dismiss(await self.answer())
        except InputError as error:
            self.complain(str(error))

    async def on_input_submitted(self) -> None:
        await self.accept()

    async def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "accept":
            await self.accept()
        else:
            self.dismiss(None)


class NumberField(Input):
    def __init__(self, name: str, value: float | None = None, placeholder: str = "", id: str | None = None) -> None:
        super().__init__("" if value is None else f"{value:.15g}", placeholder, name=name, id=id, compact=True)

    def number(self, least: float = -math.inf) -> float | None:
        """None if the field is empty."""
        if not (text := self.value.strip()):
            return None
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and value >= least):
            self.focus()
            wanted = "a number such as 1250.5" if least == -math.inf else f"a number of at least {least:g}"
            raise InputError(f"{self.name}: expected {wanted}, got {quote(text)}.")
        return value


def field_row(label: str, *fields: Widget) -> Horizontal:
    return Horizontal(Static(Content(printable(label)), classes="label"), *fields, classes="field")
