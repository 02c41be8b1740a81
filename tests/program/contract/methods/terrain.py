"""The exact vertices, rounded to 32 bits."""

# arguments: {ground} {normals} {cameras} {height} {output}

import sys

import numpy as np

ground, normals, cameras = map(np.load, sys.argv[1:4])
vertices = ground + float(sys.argv[4]) * normals - cameras[:, None, None]
np.save(sys.argv[5], vertices.astype("f4"))
