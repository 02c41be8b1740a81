"""scikit-image's TV-L1 as a method of the track flow.

fieldbench method add skimage --track flow --parameter attachment=15 \
    --command 'python skimage_tvl1.py {first} {second} {output} {attachment}'
"""

import sys

import numpy as np
from numpy.typing import NDArray
from skimage import color, io, registration, util


def read_grey(path: str) -> NDArray[np.float32]:
    """Return the picture's brightness, from 0 to 1."""
    picture = io.imread(path)
    grey = color.rgb2gray(picture[..., :3]) if picture.ndim == 3 else picture
    return np.asarray(util.img_as_float32(grey))


def main(first: str, second: str, output: str, attachment: str = "15") -> None:
    # scikit-image gives rows before columns, and fieldbench takes u before v.
    v, u = registration.optical_flow_tvl1(
        read_grey(first), read_grey(second), attachment=float(attachment)
    )
    np.save(output, np.dstack([u, v]))


if __name__ == "__main__":
    main(*sys.argv[1:])
