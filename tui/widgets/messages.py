"""What the panes that show points have to say."""

from dataclasses import dataclass

from textual.message import Message


@dataclass
class RowPicked(Message):
    row: int  # of the view


@dataclass
class SortRequested(Message):
    objective: int
