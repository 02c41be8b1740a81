"""The example's equi-angular cube."""

# arguments: {direction} {input} {output}
# options: --layout cube
# first: map-points --layout cube --output points.npy
# calls: one for each direction and each batch of points

import os
import runpy

import numpy as np

example = runpy.run_path("examples/tangent_cube.py", run_name="__main__")
if not os.path.exists("outputs") and not os.path.exists("submitted"):
    os.mkdir("submitted")
    np.save("submitted/inverse.npy", example["inverse"](np.load("points.npy")))
