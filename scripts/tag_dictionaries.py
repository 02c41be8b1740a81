"""Writes the codes of OpenCV's dictionaries of tags as the native detector's table.

Usage:
    python3 scripts/tag_dictionaries.py src/tracks/calib/methods/detect/native/codes.bin

The table has one record for each family below: a byte with the bits along a tag's side,
the count of tags in two bytes, then each code in as few bytes as hold it. Numbers are
little-endian. Bit 0 is the top left cell, bits count row by row, and 1 is white. It
needs OpenCV 4.8 or later.
"""

import sys
from pathlib import Path

import cv2

FAMILIES: list[str] = [
    "4X4_1000",
    "5X5_1000",
    "6X6_1000",
    "7X7_1000",
    "ARUCO_ORIGINAL",
    "APRILTAG_16H5",
    "APRILTAG_25H9",
    "APRILTAG_36H10",
    "APRILTAG_36H11",
    "ARUCO_MIP_36H12",
]


def codes(name: str) -> tuple[int, list[int]]:
    """The bits along a side, and the codes as read from the tags that OpenCV draws."""
    dictionary = cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, f"DICT_{name}"))
    side = dictionary.markerSize
    found = []
    for tag in range(len(dictionary.bytesList)):
        cells = dictionary.generateImageMarker(tag, side + 2)[1:-1, 1:-1].flatten()
        found.append(sum(1 << bit for bit, cell in enumerate(cells) if cell))
    return side, found


def record(name: str) -> bytes:
    side, family = codes(name)
    for count in (50, 100, 250) if name.endswith("_1000") else ():
        smaller = name.replace("1000", str(count))
        if codes(smaller)[1] != family[:count]:
            sys.exit(f"{smaller} is not the start of {name}")
    body = b"".join(code.to_bytes((side * side + 7) // 8, "little") for code in family)
    return bytes([side]) + len(family).to_bytes(2, "little") + body


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(b"".join(map(record, FAMILIES)))
