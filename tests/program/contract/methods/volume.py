"""Draws nothing."""

# arguments: {rays} {output}
# check: the picture is empty
# calls: one for each step and view
# recipe: [[volumes]]
# recipe: name = "shells"
# recipe: shape = "shells"
# recipe: side = 17
# recipe: size = 32

import os
import sys

import numpy as np

picture = np.zeros((*np.load(sys.argv[1]).shape[:2], 4), "f4")
np.save(sys.argv[2], picture)
os.makedirs("submitted", exist_ok=True)
np.save("submitted/pictures.npy", np.broadcast_to(picture, (4, 3, *picture.shape)))
