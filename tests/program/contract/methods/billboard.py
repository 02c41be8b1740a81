"""Fills the outline of the mesh with one grey."""

# arguments: {mesh} {axes} {output}
# recipe: meshes = [{ name = "rock", shape = "rock", levels = 1 }]
# mistake: -points @ up => points @ up => upside down

import sys

import numpy as np
from PIL import Image, ImageDraw

with open(sys.argv[1]) as mesh:
    rows = [line.split() for line in mesh if line.strip()]
points = np.array([row[1:4] for row in rows if row[0] == "v"], float)
faces = np.array([row[1:4] for row in rows if row[0] == "f"], int) - 1
textures = []
for right, up, _ in np.load(sys.argv[2]):
    texture = Image.new("F", (512, 512), 0.02)
    pen = ImageDraw.Draw(texture)
    for face in (np.stack([points @ right, -points @ up], 1) * 256 + 255.5)[faces]:
        pen.polygon(face.ravel().tolist(), 0.5)
    textures.append(np.asarray(texture))
np.save(sys.argv[3], textures)
