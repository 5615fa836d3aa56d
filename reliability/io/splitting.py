"""Lines of text into cells, and which separator does that."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from reliability.errors import InputError
from reliability.io.cells import (
    CLOCK,
    COMMA,
    DATE,
    POINT,
    Cell,
    is_number,
    is_time,
    is_word,
    tidied,
)
from reliability.text import quoted

WHITESPACE, NONE = " ", ""
Row = tuple[int, list[Cell]]
"""A line's number, and its cells without the empty ones at the end."""

# Excel writes ######## for a value that is too wide for its cell.
_OVERFLOW = r"\s*#{3,}(?: *[,;\t|][ ,;\t|\"]*[-+.]?[\d#]|#(?: +[-+.\d][-+.,:\deE]*)+\s*$)"
COMMENT = re.compile(rf"(?!{_OVERFLOW})\s*(#(?!N/A|[A-Z/0]+[!?])|%|//|!)+")
_DECLARED = re.compile(r'(?i)"?sep=(.)"?')
# A date with its time, a quoted text, or a word with any unit in brackets that follows it.
_TOKEN = re.compile(
    rf'{DATE.pattern} +{CLOCK.pattern}(?!\S)|"[^"]*"|\S+(?:(?<![)\]]) [(\[][^()\[\]]*[)\]](?!\S))?',
    re.ASCII,
)
_TWO_WHOLE = re.compile(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?")
_MOST_LINES_IN_A_CELL = 5


def split(line: str, separator: str) -> list[Cell]:
    """The cells of one line."""
    if separator == WHITESPACE:
        cells = [token.strip('"') for token in _TOKEN.findall(line)]
    elif '"' in line:
        reader = csv.reader([line], delimiter=separator or "\0", skipinitialspace=True)
        try:
            cells = next(reader, [])
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(separator) if separator else [line]
    tidy: list[Cell] = [*map(tidied, cells)]
    while tidy and tidy[-1] == "":
        tidy.pop()
    return tidy


def numbered(lines: Iterable[str], first: int) -> Iterator[tuple[int, str]]:
    """Each line that is not blank with its number. A quoted cell may hold line breaks."""
    held: list[tuple[int, str]] = []
    for number, line in enumerate(lines, first):
        if held:
            held.append((number, line))
            if line.count('"') % 2:
                yield held[0][0], " ".join(text for _, text in held)
                held = []
            elif len(held) > _MOST_LINES_IN_A_CELL:
                yield from held
                held = []
        elif line.count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*$', line):
            held = [(number, line)]
        elif line and not line.isspace():
            yield number, line
    yield from held


def separator_of(lines: Sequence[str], decimal: str | None, fewest_columns: int) -> str:
    """What stands between the cells of these lines, which are the first of a file."""
    if lines and (declared := _DECLARED.match(lines[0])):
        return declared[1]
    lines = [line for line in lines if not COMMENT.match(line)]
    # The end of the sample is the least likely to be a title.
    body = [line for line in lines if re.search(r"\d", line)][-200:]
    body = body[len(body) // 3 :]
    bare = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in body]
    for separator in ";\t|":
        if sum(separator in line for line in bare) > len(bare) / 2:
            if separator != "\t":
                return separator
            # Tabs may be mere padding, beside commas or among spaces.
            if not all(re.search(r",\t|\t,|,.*\t$", line) and "." in line for line in bare):
                return "\t" if _counts(body, "\t") else WHITESPACE
    if decimal == COMMA or not any("," in line for line in bare):
        return _spaced_or_single(body)
    if all(_TWO_WHOLE.fullmatch(line) for line in bare):
        return "," if decimal == POINT or fewest_columns > 1 else _comma_or_decimal(lines, body)
    tokens = [token for line in bare for token in split(line, WHITESPACE) if "," in str(token)]
    if not all(is_number(token) or is_time(token) for token in tokens):
        return ","
    if any(str(token).endswith(",") for token in tokens) or _is_headed_by_commas(lines, body):
        return ","
    # Every comma could be within a number: "1,234.5" is one, or else a 1 and a 234.5.
    within = _spaced_or_single(body)
    if within == NONE and fewest_columns > 1:
        return ","
    if within == NONE and _heading(lines) is None and all("," in line for line in bare):
        raise InputError(
            f"{quoted(body[0].strip())} could be one number or two columns. Add a row of names."
        )
    return within


def _counts(lines: Sequence[str], separator: str) -> int:
    return sum(is_number(c) or is_time(c) for line in lines for c in split(line, separator))


def _spaced_or_single(body: Sequence[str]) -> str:
    widths = Counter(len(split(line, WHITESPACE)) for line in body)
    if not widths or widths.most_common(1)[0][0] == 1:
        return NONE
    # Such as "1 234.5" among plain numbers.
    return NONE if len(widths) > 1 and all(is_number(tidied(line)) for line in body) else WHITESPACE


def _heading(lines: Sequence[str]) -> str | None:
    """The last line of words above the first number."""
    heading = None
    for line in lines:
        if not any(is_word(cell) for cell in split(line, ",")):
            break
        heading = line
    return heading


def _is_headed_by_commas(lines: Sequence[str], body: Sequence[str]) -> bool:
    heading = _heading(lines)
    widths = {len(split(line, ",")) for line in body}
    return heading is not None and widths == {len(split(heading, ","))} != {1}


def _comma_or_decimal(lines: Sequence[str], body: Sequence[str]) -> str:
    """For lines such as "12,5", which hold either one number or two."""
    heading = _heading(lines)
    is_one = any(
        re.fullmatch(r"-0,.*|.*,0\d.*|[^,]*", line.strip())
        for line in lines
        if _TWO_WHOLE.fullmatch(line.strip())
    )
    if heading is not None and len(cells := split(heading, ",")) > 1:
        names = " ".join(heading.split())
        if not is_one and not re.search(
            r"(?i), ?[(\[]?([kmg]?pa|n/mm|ksi|kn|mm|[u\u00b5\u03bc])", names
        ):
            return ","
        is_one = is_one and len(cells) == 2
    elif heading is not None:
        is_one = is_one or not all("," in line for line in body) or _is_a_name(heading)
    if is_one:
        return NONE
    raise InputError(
        f"{quoted(body[0].strip())} could be one number with a decimal comma, or two columns. "
        'Set decimal to "comma" or "point".'
    )


def _is_a_name(heading: str) -> bool:
    """A title above two columns would be longer than the name of one."""
    return len(re.sub(r"\s*[(\[].*", "", heading).split()) <= 2


def with_spaced_names(rows: list[Row], lines: dict[int, str], all_rows: list[Row]) -> list[Row]:
    """Between columns set apart by spaces, a row of words is a heading only if it fits them."""
    # A name such as "Gauge 1" has a number in it, and must not set the width.
    first = next((number for number, cells in all_rows if not is_word(cells[0])), 0)
    data = [row for row in all_rows if any(map(is_number, row[1]))]
    while len(data) > 2 and any(
        is_word(own) and is_number(last) for own, last in zip(data[0][1], data[-1][1], strict=False)
    ):
        del data[0]
    widths = [len(cells) for _, cells in data[-20:]] or [0]
    fewest, width = min(widths), max(widths)
    fitted = []
    for number, cells in rows:
        if is_word(cells[0]) and not fewest <= len(cells) <= width:
            comment = COMMENT.match(lines[number])
            text = lines[number][comment.end() if comment else 0 :].strip()
            ways = [re.split(r"\s{2,}|\t", text)]
            if number < first and re.match(r"(?i)t(ime)?\b", text):
                ways.append(re.split(r"\s+(?![\s\d(\[])", text))
            cells = [*next((way for way in ways if fewest <= len(way) <= width), [text])]
        fitted.append((number, cells))
    return fitted
