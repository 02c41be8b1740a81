"""A ramp of grey."""

# arguments: {levels} {output}

import sys

import numpy as np

np.save(sys.argv[2], np.linspace([0, 0, 0], [1, 1, 1], int(sys.argv[1])))
