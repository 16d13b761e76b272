"""The packaged examples, and the first screen, which offers them."""

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import OptionList, Static
from textual.widgets.option_list import Option

from schemas.text import printable
from schemas.tools import Named


class Examples(OptionList):
    """An option's id is the example's path."""

    def show(self, examples: list[Named]) -> None:
        self.set_options([Option(_prompt(example), example.name) for example in examples])
        self.highlighted = 0


class Welcome(Vertical):
    def compose(self) -> ComposeResult:
        yield Static("[b $text-primary]moserve[/]  Every best trade-off between conflicting goals, with a proof.")
        yield Static("Pick an example and press [b]Enter[/], or press [b]n[/] to open a file of your own.")
        yield Examples()


def _prompt(example: Named) -> Content:
    name = printable(example.name.removeprefix("example:"))
    return Content.assemble((f"{name:<11} ", "bold"), (printable(example.summary), "dim"))
