"""The correct views, as a method of the track screens. Swap in your engine's.

fieldbench method add mine --track screens \\
    --command 'python off_axis.py {setup} {output}'
"""

import json
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


def world_to_clip(
    corners: NDArray[np.float64], eye: NDArray[np.float64], near: float, far: float
) -> NDArray[np.float64]:
    """From the corners bottom left, bottom right and top left. Depth is 0 to 1."""
    right, up = (edge / np.linalg.norm(edge) for edge in corners[1:] - corners[0])
    axes = np.array([right, up, np.cross(right, up)])
    view = np.eye(4)
    view[:3] = np.column_stack([axes, -axes @ eye])
    (x0, y0, z), (x1, _, _), (_, y1, _) = (corners - eye) @ axes.T
    projection = np.array(
        [
            [-2 * z / (x1 - x0), 0, (x1 + x0) / (x1 - x0), 0],
            [0, -2 * z / (y1 - y0), (y1 + y0) / (y1 - y0), 0],
            [0, 0, far / (near - far), near * far / (near - far)],
            [0, 0, -1, 0],
        ]
    )
    return np.asarray(projection @ view, dtype=np.float64)


def main(request: str, output: str) -> None:
    setup = json.loads(Path(request).read_text(encoding="utf-8"))
    planes = setup["near"], setup["far"]
    matrices = np.array(
        [
            world_to_clip(
                np.array(view["corners"]), np.array(view["position"]), *planes
            )
            for view in setup["views"]
        ]
    )
    np.save(output, matrices)


if __name__ == "__main__":
    main(*sys.argv[1:])
