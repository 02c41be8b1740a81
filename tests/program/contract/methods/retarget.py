"""The left view as it is."""

# arguments: {left} {output}
# check: it returns the left view
# recipe: sensor = { shares = [0.5], displays = {} }

import shutil
import sys

shutil.copy(sys.argv[1], sys.argv[2])
