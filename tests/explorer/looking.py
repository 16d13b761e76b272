"""Reading the explorer as a person does: by its text and its pixels."""

import io

import numpy as np
from matplotlib.image import imread
from playwright.sync_api import expect

SELECTED = (0xC8, 0x5A, 0x00)


def expect_point(page, point_id):
    expect(page.locator("#plan-title")).to_contain_text(f"Point {point_id} ")
    expect(page.locator("#plan")).to_have_attribute("aria-busy", "false")


def rows_in(part):
    return part.locator("tbody tr").evaluate_all("rows => rows.map(row => [...row.cells].map(c => c.textContent))")


def as_text(rows):
    return [[f"{cell:,}" if isinstance(cell, int) else cell or "" for cell in row] for row in rows]


def pixels_of(part, colour):
    """The places, as x and y, that have this colour."""
    picture = 255 * imread(io.BytesIO(part.screenshot()))[..., :3]
    return np.argwhere(abs(picture - colour).max(axis=2) < 4)[:, ::-1]


def selected_place(plot):
    return dict(zip("xy", pixels_of(plot, SELECTED).mean(axis=0).tolist(), strict=True))


def drag(page, part, start, end):
    """Between two places, given as shares of the part's width and height."""
    part.scroll_into_view_if_needed()
    box = part.bounding_box()
    start, end = ((box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end))
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def limits_shown(page, names):
    fields = ((name, side, f"{name} at {word}") for name in names for side, word in (("min", "least"), ("max", "most")))
    texts = ((name, side, page.get_by_label(label).input_value()) for name, side, label in fields)
    return [{"objective": name, side: float(text.replace(",", ""))} for name, side, text in texts if text]
