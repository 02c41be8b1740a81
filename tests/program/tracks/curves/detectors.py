"""The detectors in SciPy. Writes the strongest 12% of a picture as METHOD.npy."""

import sys

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage import io

Plane = NDArray[np.float64]


def eigenvalues(picture: Plane) -> tuple[Plane, Plane]:
    scales = []
    for sigma in (1, 1.5, 2, 3, 4):
        yy, xy, xx = (
            sigma**2
            * ndimage.gaussian_filter(picture - picture.mean(), sigma, order=order)
            for order in ((2, 0), (1, 1), (0, 2))
        )
        scales.append(
            np.linalg.eigvalsh(np.array([[xx, xy], [xy, yy]]).transpose(2, 3, 0, 1))
        )
    both = np.array(scales)
    return both[..., 1], both[..., 0]


def frangi(picture: Plane) -> Plane:
    larger, smaller = eigenvalues(picture)
    norm = np.hypot(larger, smaller)
    blots = np.exp(-((smaller / larger) ** 2) / (2 * 0.5**2))
    noise = 1 - np.exp(-(norm**2) / (2 * (norm.max() / 2) ** 2))
    return np.asarray(np.where(larger > abs(smaller), blots * noise, 0).max(axis=0))


def matched_filter(picture: Plane) -> Plane:
    y, x = np.mgrid[-7:8, -7:8]
    responses = []
    for angle in np.arange(12) * np.pi / 12:
        cos, sin = np.cos(angle), np.sin(angle)
        u, v = x * cos + y * sin, y * cos - x * sin
        inside = (abs(u) <= 4.5 + 1e-9) & (abs(v) <= 4.5 + 1e-9)
        valley = -np.exp(-(u**2) / (2 * 1.5**2))
        responses.append(
            ndimage.correlate(picture, inside * (valley - valley[inside].mean()))
        )
    return np.asarray(np.max(responses, axis=0))


def top_hat(picture: Plane) -> Plane:
    y, x = np.mgrid[-6:7, -6:7]
    smooth = ndimage.gaussian_filter(picture, 1)
    closed = ndimage.grey_closing(smooth, footprint=x**2 + y**2 <= 36)
    return np.asarray(closed - smooth)


def main() -> None:
    luma = io.imread(sys.argv[1]) @ np.array([0.299, 0.587, 0.114])
    strengths = {
        "frangi": frangi(luma),
        "sato": eigenvalues(luma)[0].max(axis=0),
        "matched-filter": matched_filter(luma),
        "top-hat": top_hat(luma),
    }
    for name, strength in strengths.items():
        np.save(name, strength > np.percentile(strength, 88))


if __name__ == "__main__":
    main()
