"""One shift for the whole picture, by phase correlation."""

# arguments: {first} {second} {output}
# rival: lucas-kanade

import sys

import numpy as np
from PIL import Image

first, second = (
    np.asarray(Image.open(path).convert("L"), float) for path in sys.argv[1:3]
)
size = np.array(first.shape)
window = np.outer(*map(np.hanning, size))
product = np.fft.fft2(second * window) * np.fft.fft2(first * window).conj()
peaks = np.fft.fftshift(np.fft.ifft2(product / (np.abs(product) + 1e-9)).real)
strong = np.argwhere(peaks > peaks.max() / 2)
shift = strong.mean(0) - size // 2
np.save(sys.argv[3], np.broadcast_to(shift[::-1], (*size, 2)).astype("f4"))
