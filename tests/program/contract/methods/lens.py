"""Inverts the first radial term by iteration."""

# arguments: {camera} {output}
# rival: post-exact
# recipe: camera = { width = 200, height = 150, matrix = [100, 100, 99.5, 74.5] }
# mistake: (straight - seen) => (seen - straight) => the sign is flipped
# mistake: (straight - seen) * focal => (straight - seen) => not in pixels
# mistake: (straight - seen) * focal => straight * focal + centre => it gives places

import re
import sys

import numpy as np

with open(sys.argv[1]) as camera:
    text = camera.read()
width, height = (
    int(re.findall(rf"image_{side}: (\d+)", text)[0]) for side in ("width", "height")
)
matrix, terms = (
    np.array(it.split(","), float) for it in re.findall(r"data: \[(.*?)\]", text, re.S)
)
focal, centre = matrix[[0, 4]], matrix[[2, 5]]
seen = (np.indices((height, width)).transpose(1, 2, 0)[..., ::-1] - centre) / focal
straight = seen
for _ in range(8):
    factor = 1 + terms[0] * (straight**2).sum(-1, keepdims=True)
    straight = seen / factor.clip(0.5, 2)
np.save(sys.argv[2], ((straight - seen) * focal).astype("f4"))
