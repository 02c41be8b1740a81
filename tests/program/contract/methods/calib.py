"""Guesses a camera from the size of the pictures."""

# arguments: {images} {output}
# calls: one for each fold
# check: the camera matrix is wrong

import json
import struct
import sys

with open(sys.argv[1], "rb") as picture:
    width, height = struct.unpack(">II", picture.read(24)[16:])
matrix = [[width, 0, width / 2], [0, width, height / 2], [0, 0, 1]]
with open(sys.argv[-1], "w") as output:
    json.dump({"camera_matrix": matrix, "distortion_coefficients": [0] * 5}, output)
