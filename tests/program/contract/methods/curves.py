"""How much darker a pixel's green is than its surroundings."""

# arguments: {image} {output}
# recipe: scenes = []

import sys

import numpy as np
from PIL import Image, ImageFilter

green = Image.open(sys.argv[1]).convert("RGB").getchannel("G")
ground = np.asarray(green.filter(ImageFilter.BoxBlur(9)), "f4")
np.save(sys.argv[2], (5 * (ground - np.asarray(green)) / (ground + 1)).clip(0, 1))
