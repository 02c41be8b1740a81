"""The camera never moves."""

# arguments: {sequence} {output}
# check: it does not follow the camera
# recipe: small = { most_frames = 10 }

import sys

with open(f"{sys.argv[1]}/depth.txt") as frames, open(sys.argv[2], "w") as output:
    for line in frames:
        if not line.startswith("#"):
            print(line.split()[0], "0 0 0 0 0 0 1", file=output)
