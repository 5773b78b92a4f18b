"""The tone sheet: one HTML page to see, hear and print the tones."""

from pathlib import Path

import jinja2

from sounder import VERSION
from sounder_host.sheet import content, drawing
from sounder_host.textfile import write_whole


def write_sheet(path: Path, user_values: dict[str, str] | None = None) -> None:
    """All built-in tones, or what a board with these settings offers."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    sheet = content.gather(user_values)
    page = templates.get_template("sheet.html").render(sheet=sheet, version=VERSION, box=drawing)
    write_whole(path, page.encode())
