"""Draws each primitive's first corner."""

# arguments: {primitives} {sides} {output}
# recipe: primitives = [{ name = "few", shape = "point", count = 200 }]
# mistake: 1 - y / w => 1 + y / w => y is flipped
# mistake: x / w) / 2 * side => x / w) / 2 * (side - 2) + 0.4 => a part of a pixel
# mistake: 0 <= z <= w and reach < w => reach < abs(w) => must be clipped

import sys

import numpy as np

spans = []
for window, corners in enumerate(np.load(sys.argv[1])):
    side = int(sys.argv[2 + window])
    for primitive, (x, y, z, w) in enumerate(corners[:, 0]):
        reach = max(abs(x), abs(y))
        if 0 <= z <= w and reach < w:
            column, row = int((1 + x / w) / 2 * side), int((1 - y / w) / 2 * side)
            spans.append([window, primitive, row, column, column + 1])
np.save(sys.argv[-1], spans)
