"""The shift with the least difference in a square of 7×7 pixels."""

# arguments: {left} {right} {disparities} {output}

import sys

import numpy as np
from PIL import Image

left, right = (
    np.asarray(Image.open(path).convert("L"), "f4") for path in sys.argv[1:3]
)
costs = np.array([abs(left - np.roll(right, d, 1)) for d in range(int(sys.argv[3]))])
for axis in (1, 2):
    costs = sum(np.roll(costs, step, axis) for step in range(-3, 4))
np.save(sys.argv[4], costs.argmin(0).astype("f4"))
