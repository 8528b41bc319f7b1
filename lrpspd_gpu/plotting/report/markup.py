"""HTML in which users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape

from ...model.errors import printable


class Html(str):
    """Markup that is already safe."""


def text(value: object) -> str:
    return value if isinstance(value, Html) else escape(printable(str(value)))


def tip(*lines: str) -> str:
    return 'data-tip="' + "&#10;".join(text(line) for line in lines if line) + '"'


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], linked: bool = False) -> str:
    """A header that starts with ">" is over numbers. A `linked` row starts with the number of its route."""
    classes = [' class="number"' * header.startswith(">") for header in headers]
    head = "".join(f"<th{kind}>{text(header.lstrip('>'))}</th>" for kind, header in zip(classes, headers))
    lines = [f'<div class="table"><table><thead><tr>{head}</tr></thead><tbody>']
    for row in rows:
        start = f'<tr data-route="{row[0]}">' if linked else "<tr>"
        lines.append(start + "".join(f"<td{kind}>{text(cell)}</td>" for kind, cell in zip(classes, row)) + "</tr>")
    return "\n".join(lines) + "</tbody></table></div>"


def section(title: str, *parts: str) -> str:
    return f"<section><h2>{title}</h2>\n" + "\n".join(parts) + "</section>" if any(parts) else ""


def paragraph(value: str) -> str:
    return f"<p>{text(value)}</p>" if value else ""


def bullets(lines: Sequence[str], kind: str = "") -> str:
    return f'<ul class="{kind}">' + "".join(f"<li>{text(line)}</li>" for line in lines) + "</ul>" if lines else ""


def bar(used: float, limit: float | None) -> Html:
    if not limit:
        return Html("")
    share = used / limit
    filled = f'<span class="{"over" * (share > 1)}" style="width:{min(share, 1):.0%}"></span>'
    return Html(f'<span class="bar">{filled}</span> {share:.0%}')


def swatch(colour: str, label: str) -> Html:
    return Html(f'<span class="swatch" style="background:{colour}"></span>{text(label)}')
