"""A volume renderer in NumPy: it interpolates the value and then classifies it.

fieldbench method add numpy --track volume \\
    --command 'python numpy_ray_caster.py {volume} {scene} {rays} {step} {output}'
"""

import itertools
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def chords(
    origins: Floats, directions: Floats, planes: list[Floats]
) -> tuple[Floats, Floats]:
    """Where rays enter and leave the points with n . p <= d for all planes (n, d)."""
    near, far = np.zeros(len(origins)), np.full(len(origins), np.inf)
    for plane in planes:
        room, approach = plane[3] - origins @ plane[:3], directions @ plane[:3]
        crossing = room / np.where(approach == 0, 1, approach)
        near = np.where(approach < 0, np.maximum(near, crossing), near)
        far = np.where(approach > 0, np.minimum(far, crossing), far)
        far = np.where((approach == 0) & (room < 0), 0, far)
    return near, far


def trilinear(volume: Floats, places: Floats) -> Floats:
    """The places are x, y, z in voxels, and the volume is indexed z, y, x."""
    cells = np.clip(np.floor(places), 0, np.array(volume.shape[::-1]) - 2).astype(int)
    values = np.zeros(len(places))
    for corner in itertools.product((0, 1), repeat=3):
        x, y, z = (cells + corner).T
        weights = np.where(corner, places - cells, 1 - (places - cells)).prod(axis=1)
        values += weights * volume[z, y, x]
    return values


def classify(values: Floats, peaks: list[dict[str, Any]]) -> Floats:
    """Premultiplied RGBA for a path of unit length."""
    layers = np.zeros((len(values), 4))
    for peak in peaks:
        offsets = (values - peak["center"]) / peak["width"]
        shares = np.where(
            abs(offsets) < 1, peak["height"] * np.cos(np.pi / 2 * offsets), 0
        )
        layers += shares[:, None] * ([*peak["color"], 1] - layers)
    return layers


def render(volume: Floats, scene: dict[str, Any], rays: Floats, step: float) -> Floats:
    origins, directions = np.hsplit(rays.reshape(-1, 6), 2)
    spacing = np.array(scene["spacing"])
    extent = (np.array(volume.shape[::-1]) - 1) * spacing
    planes = [np.append(axis, axis @ extent) for axis in np.eye(3)]
    planes += [np.append(-axis, 0) for axis in np.eye(3)]
    planes += [np.array(scene["clip"])] if scene["clip"] else []
    starts, ends = chords(origins, directions, planes)

    picture = np.zeros((len(origins), 4))
    while len(live := np.flatnonzero(starts < ends)):
        lengths = np.minimum(step, ends[live] - starts[live])
        places = (
            origins[live] + directions[live] * (starts[live] + lengths / 2)[:, None]
        )
        colors = classify(trilinear(volume, places / spacing), scene["peaks"])
        opacities = 1 - (1 - np.minimum(colors[:, 3], 0.999)) ** lengths
        weights = (1 - picture[live, 3]) * opacities / np.maximum(colors[:, 3], 1e-30)
        picture[live] += weights[:, None] * colors
        starts[live] += step
    return picture.reshape(*rays.shape[:2], 4)


if __name__ == "__main__":
    volume_file, scene_file, rays_file, step_text, output = sys.argv[1:]
    description = json.loads(Path(scene_file).read_text())
    all_rays = np.load(rays_file).astype(np.float64)
    np.save(
        output, render(np.load(volume_file), description, all_rays, float(step_text))
    )
