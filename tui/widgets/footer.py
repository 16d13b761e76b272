"""The line of keys."""

from textual.app import ComposeResult
from textual.widgets import Footer

from tui.keys import SPARE_ACTIONS


class KeyFooter(Footer):
    """Marks the keys that a narrow terminal has no room for."""

    def compose(self) -> ComposeResult:
        for key in super().compose():
            yield key.add_class("-spare") if getattr(key, "action", None) in SPARE_ACTIONS else key
