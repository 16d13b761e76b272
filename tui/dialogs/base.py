"""What the dialogs share: a titled box, Escape to leave, and a line for what is wrong with the input."""

from typing import ClassVar, TypeVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.events import DescendantFocus
from textual.screen import ModalScreen
from textual.widgets import Button, Static

from moserve.client import ServerGone, ToolError
from schemas.errors import InputError
from schemas.text import printable
from tui.terms import in_ui_terms

T = TypeVar("T")

REFUSALS = (InputError, ToolError, ServerGone)
WORKING = "Working on it…"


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
        self._is_answering = False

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

    @work
    async def accept(self) -> None:
        """In a worker, so that the dialog can be left while the server is slow, which cancels the call."""
        if self._is_answering or not self.is_active:  # Enter was pressed again
            return
        self._is_answering, box = True, self.query_one("#box")
        self.complain("")
        box.border_subtitle = WORKING
        try:
            answer = await self.answer()
        except REFUSALS as error:
            self.complain(in_ui_terms(str(error)))
        else:
            if self.is_active:
                self.dismiss(answer)
        finally:
            self._is_answering, box.border_subtitle = False, ""

    def action_scroll_by(self, rows: int) -> None:
        self.query_one("#box").scroll_relative(y=rows, animate=False)

    def on_descendant_focus(self, event: DescendantFocus) -> None:
        """Textual takes a field that is hidden under the buttons to be in view."""
        if self.query_one("#foot") not in event.widget.ancestors:
            self.query_one("#box").scroll_to_widget(event.widget, animate=False)

    def on_input_submitted(self) -> None:
        self.accept()

    def on_lines_field_submitted(self) -> None:
        self.accept()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "accept":
            self.accept()
        else:
            self.dismiss(None)
