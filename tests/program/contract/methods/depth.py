"""The median over time."""

# arguments: {history} {output}

import sys

import numpy as np

np.save(sys.argv[2], np.median(np.load(sys.argv[1]), axis=0))
