"""Joins the vertices in each cell of ever coarser grids."""

# arguments: {mesh} {faces} {output}
# calls: one for each budget
# rival: quadric/phong
# recipe: display = "80x60:0.25mm:0.5m:100cd"
# recipe: meshes = [{ name = "rock", shape = "rock", levels = 1 }]
# mistake: corner].mean(0) => corner].mean(0) / 2 => has moved
# mistake: <= int(sys.argv[2]) => <= 40 * int(sys.argv[2]) => counts triangles

import struct
import sys

import numpy as np

with open(sys.argv[1]) as mesh:
    rows = [line.split() for line in mesh if line.strip()]
points = np.array([row[1:4] for row in rows if row[0] == "v"], float)
faces = np.array([row[1:4] for row in rows if row[0] == "f"], int) - 1
shares = (points - points.min(0)) / np.ptp(points, axis=0)
for cells in range(24, 1, -1):
    cell = (shares * cells * 0.999).astype(int) @ [cells**2, cells, 1]
    corners = cell[faces]
    kept = corners[(corners != np.roll(corners, 1, 1)).all(1)]
    if len(kept) <= int(sys.argv[2]):
        break
with open(sys.argv[3] + ".stl", "wb") as output:
    output.write(struct.pack("<80xI", len(kept)))
    for face in kept:
        means = np.ravel([points[cell == corner].mean(0) for corner in face])
        output.write(struct.pack("<12x9f2x", *means))
