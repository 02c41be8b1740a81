"""The equi-angular cube as a mapping of your own.

fieldbench method add my-cube --track mapping --layout cube \
    --command 'python tangent_cube.py {direction} {input} {output}'
"""

import sys

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.float64]


def inverse(points: Rows) -> Rows:
    """From (X, Y) in [-1, 1] to unit vectors in the face's frame."""
    rays = np.column_stack([np.tan(points * np.pi / 4), np.ones(len(points))])
    return np.asarray(rays / np.linalg.norm(rays, axis=1, keepdims=True))


def forward(directions: Rows) -> Rows:
    return np.asarray(np.arctan(directions[:, :2] / directions[:, 2:]) * 4 / np.pi)


if __name__ == "__main__":
    direction, source, output = sys.argv[1:]
    convert = {"inverse": inverse, "forward": forward}[direction]
    np.save(output, convert(np.load(source)))
