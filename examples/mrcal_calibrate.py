"""mrcal as a method of the track calib, for chessboards.

fieldbench method add mrcal --track calib --parameter model=splined \
    --parameter knots=10 --command \
    '/usr/bin/python3 mrcal_calibrate.py {model} {knots} {board} {output} {images}'

Debian's package `mrcal` has all that it needs. `model` is `splined`, with `knots`
along the width, or one of mrcal's others, such as `opencv8`. mrcal's own detector
takes only square boards, so the corners are OpenCV's.
"""

import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import cv2
import mrcal
import numpy as np
from numpy.typing import NDArray

Corners = NDArray[np.float64]


def find_corners(grey: NDArray[np.uint8], columns: int, rows: int) -> Corners | None:
    """Return the corners as rows × columns × 2."""
    is_found, corners = cv2.findChessboardCorners(grey, (columns, rows))
    if not is_found:
        is_found, corners = cv2.findChessboardCornersSB(grey, (columns, rows))
    if not is_found:
        return None
    grid = corners.reshape(rows, columns, 2)
    spacing = min(
        np.linalg.norm(np.diff(grid, axis=axis), axis=2).min() for axis in (0, 1)
    )
    half = int(np.clip(spacing / 3, 2, 11))
    until = (cv2.TERM_CRITERIA_EPS + cv2.TERM_CRITERIA_MAX_ITER, 50, 1e-4)
    refined = cv2.cornerSubPix(grey, corners, (half, half), (-1, -1), until)
    return np.asarray(refined, dtype=np.float64).reshape(rows, columns, 2)


def estimate_focal(views: list[Corners], size: tuple[int, int]) -> float:
    """Return the guess that mrcal asks for: the best of several stereographic fits."""
    observations = np.ascontiguousarray(np.insert(views, 2, 1.0, axis=-1))
    indices = np.array([[view, 0, -1] for view in range(len(views))], dtype=np.int32)
    sizes = np.array([size], dtype=np.int32)
    fits = []
    for share in (0.2, 0.5, 1.2, 3.0):
        core, cameras, frames = mrcal.seed_stereographic(
            sizes, share * size[0], indices[:, :2], observations, 1.0
        )
        report = mrcal.optimize(
            intrinsics=core,
            extrinsics_rt_fromref=cameras,
            frames_rt_toref=frames,
            points=None,
            observations_point=None,
            indices_point_camintrinsics_camextrinsics=None,
            observations_board=observations.copy(),
            indices_frame_camintrinsics_camextrinsics=indices,
            lensmodel="LENSMODEL_STEREOGRAPHIC",
            imagersizes=sizes,
            calibration_object_spacing=1.0,
            do_optimize_calobject_warp=False,
            do_apply_outlier_rejection=False,
            do_apply_regularization=False,
        )
        fits.append((report["rms_reproj_error__pixels"], float(abs(core[0, 0]))))
    return min(fits)[1]


def lens_model(model: str, knots: int, focal: float, size: tuple[int, int]) -> str:
    if model != "splined":
        return f"LENSMODEL_{model.upper()}"
    # The spline spans the picture with a tenth to spare.
    degrees = math.ceil(math.degrees(4 * math.atan(1.1 * size[0] / 4 / focal)))
    rows = 3 + math.ceil((knots - 3) * size[1] / size[0])
    layout = f"order=3_Nx={knots}_Ny={rows}_fov_x_deg={degrees}"
    return f"LENSMODEL_SPLINED_STEREOGRAPHIC_{layout}"


def main(model: str, knots: str, board: str, output: str, *images: str) -> None:
    kind, counts = board.split(":")[:2]
    if kind != "chess":
        sys.exit(f"mrcal needs a chessboard, not {board}")
    columns, rows = map(int, counts.split("x"))
    views = []
    for path in images:
        grey = cv2.imread(path, cv2.IMREAD_GRAYSCALE | cv2.IMREAD_IGNORE_ORIENTATION)
        size = (grey.shape[1], grey.shape[0])
        if (corners := find_corners(grey, columns, rows)) is not None:
            views.append(corners)
    if len(views) < 2:
        sys.exit("OpenCV finds the board in fewer than 2 pictures")
    focal = estimate_focal(views, size)
    with tempfile.TemporaryDirectory() as folder:
        lines = ["# filename x y level"]
        for number, corners in enumerate(views):
            lines += [
                f"view{number:04}.png {x} {y} 0" for x, y in corners.reshape(-1, 2)
            ]
        Path(folder, "corners.vnl").write_text("\n".join(lines) + "\n")
        command = [
            "mrcal-calibrate-cameras",
            *("--corners-cache", "corners.vnl", "--imagersize", *map(str, size)),
            *(
                "--lensmodel",
                lens_model(model, int(knots), focal, size),
                "--focal",
                str(focal),
            ),
            *("--object-width-n", str(columns), "--object-height-n", str(rows)),
            *("--object-spacing", "1", "view*.png"),
        ]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        shutil.copyfile(Path(folder, "camera-0.cameramodel"), output)


if __name__ == "__main__":
    main(*sys.argv[1:])
