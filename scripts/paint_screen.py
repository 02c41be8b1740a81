"""Paint a screen that tmux captured with its colours, from stdin, into a PNG file."""

import re
import sys
from dataclasses import dataclass, replace

from PIL import Image, ImageDraw, ImageFont

Rgb = tuple[int, int, int]
WIDTH, HEIGHT = 9, 18
PAPER, INK = (24, 26, 32), (216, 220, 228)
NAMED = {1: (240, 110, 110), 32: (0, 135, 215), 34: (0, 175, 0)}


@dataclass
class Pen:
    ink: Rgb = INK
    paper: Rgb = PAPER
    bold: bool = False
    dim: bool = False
    reverse: bool = False


def restyled(pen: Pen, codes: list[int]) -> Pen:
    match codes:
        case []:
            return pen
        case [0, *rest]:
            pen = Pen()
        case [38, 2, r, g, b, *rest]:
            pen = replace(pen, ink=(r, g, b))
        case [48, 2, r, g, b, *rest]:
            pen = replace(pen, paper=(r, g, b))
        case [38, 5, index, *rest]:
            pen = replace(pen, ink=NAMED.get(index, INK))
        case [code, *rest]:
            pen = Pen(
                NAMED.get(code - 30, INK) if 30 <= code <= 39 else pen.ink,
                PAPER if code == 49 else pen.paper,
                pen.bold or code == 1,
                pen.dim or code == 2,
                pen.reverse or code == 7,
            )
    return restyled(pen, rest)


def paint(draw: ImageDraw.ImageDraw, x: int, y: int, letter: str, pen: Pen) -> None:
    ink, paper = (pen.paper, pen.ink) if pen.reverse else (pen.ink, pen.paper)
    shade = tuple((a + b) // 2 for a, b in zip(ink, paper, strict=True))
    draw.rectangle((x, y, x + WIDTH - 1, y + HEIGHT - 1), paper)
    if letter == "▀":
        draw.rectangle((x, y, x + WIDTH - 1, y + HEIGHT // 2 - 1), ink)
    elif letter != " ":
        font = ImageFont.truetype(f"DejaVuSansMono{'-Bold' * pen.bold}.ttf", 15)
        draw.text((x, y), letter, shade if pen.dim else ink, font)


def main(output: str) -> None:
    cells, pen = [], Pen()
    for row, line in enumerate(sys.stdin.read().splitlines(), 1):
        column = 0
        for codes, letter in re.findall(r"\x1b\[([\d;]*)m|(.)", line):
            if letter:
                column += 1
                cells.append((column * WIDTH, row * HEIGHT, letter, pen))
            else:
                pen = restyled(pen, [int(code or 0) for code in codes.split(";")])
    right, bottom = max(cell[0] for cell in cells), max(cell[1] for cell in cells)
    image = Image.new("RGB", (right + 2 * WIDTH, bottom + 2 * HEIGHT), PAPER)
    for cell in cells:
        paint(ImageDraw.Draw(image), *cell)
    image.save(output, optimize=True)


if __name__ == "__main__":
    main(sys.argv[1])
