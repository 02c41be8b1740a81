"""Leaves the channels where they are."""

# arguments: {current} {output}
# check: it hardly aligns the channels
# calls: one for each image
# recipe: sensor = { images = 2 }

import os
import sys

import numpy as np

current = np.load(sys.argv[1])
np.save(sys.argv[2], current)
os.makedirs("submitted", exist_ok=True)
np.save("submitted/stack.npy", np.stack([current, current]))
