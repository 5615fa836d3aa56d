"""Tables of text, which the terminal, the report and notebooks each show in their own way."""

from dataclasses import dataclass, field
from html import escape

from reliability.text import printable


@dataclass
class TextTable:
    """The first `labels` columns are set left, and the rest right. A header may hold "\\n"."""

    headers: tuple[str, ...]
    caption: str = ""
    labels: int = 0
    rows: list[tuple[str, ...]] = field(default_factory=list)

    def __post_init__(self) -> None:
        if any(len(row) != len(self.headers) for row in self.rows):
            raise ValueError("every row needs a cell for each header")

    def add_row(self, *cells: str) -> None:
        """Cells that are left out at the end are empty."""
        self.rows.append((*cells, *[""] * (len(self.headers) - len(cells))))

    def html(self) -> str:
        """A table element in which every cell is text; nothing if it has no rows."""
        if not self.rows:
            return ""
        head = f"<thead>{self._row('th', self.headers)}</thead>" * any(self.headers)
        body = "\n".join(self._row("td", row) for row in self.rows)
        caption = f'<caption style="caption-side: bottom">{_as_html(self.caption)}</caption>'
        # The classes keep a notebook from typesetting what stands between two dollar signs.
        return (
            f'<table class="tex2jax_ignore mathjax_ignore">{caption * bool(self.caption)}{head}'
            f"<tbody>{body}</tbody></table>"
        )

    def _row(self, tag: str, cells: tuple[str, ...]) -> str:
        sides = ("left" if i < self.labels else "right" for i in range(len(cells)))
        parts = (
            f'<{tag} class="{side}" style="text-align: {side}">{_as_html(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>"


def new_table(*headers: str, caption: str = "", labels: int = 0) -> TextTable:
    """One with no rows yet."""
    return TextTable(headers, caption, labels)


class Tabulated:
    """An object that a notebook shows as tables."""

    def tables(self) -> list[TextTable]:
        """What there is to say of it."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return "\n".join(table.html() for table in self.tables())


def _as_html(text: str) -> str:
    return "<br>".join(escape(printable(line)) for line in text.split("\n"))
