"""Writes captures with other libraries, each with the samples that it must give.

Prints a line of JSON for each. SOURCE.expected has the samples, as float32 T×N×H×W.
"""

import json
import struct
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from astropy.io import fits
from numpy.typing import NDArray
from PIL import Image, ImageOps

Array = NDArray[Any]
HEIGHT, WIDTH = 21, 37


def capture(images: int, channels: int, white: float, dtype: str) -> Array:
    """Smooth, and no two planes are alike."""
    plane, y, x = np.indices((images * channels, HEIGHT, WIDTH))
    waves = np.sin(0.11 * x + 0.9 * plane) * np.cos(0.13 * y - 0.4 * plane)
    return (
        ((0.5 + 0.5 * waves) * white)
        .astype(dtype)
        .reshape(images, channels, HEIGHT, WIDTH)
    )


def expect(source: str, samples: Array, says: str = "", within: float = 0) -> None:
    samples.astype("<f4").tofile(f"{source}.expected")
    case = {
        "source": source,
        "channels": samples.shape[1],
        "says": says,
        "within": within,
    }
    print(json.dumps(case))


def refuse(source: str, channels: int, says: str) -> None:
    print(json.dumps({"source": source, "channels": channels, "says": says}))


def tiff(name: str, array: Array, **options: Any) -> str:  # noqa: ANN401
    tifffile.imwrite(name, array, **options)
    return name


def write_tiff_codings() -> None:
    grey: dict[str, Any] = {"photometric": "minisblack"}
    for dtype in ["u1", "u2", "i2", "u4", "f2", "f4", "f8"]:
        data = capture(1, 5, 250 if dtype == "u1" else 30000, dtype)
        data -= 9000 if dtype[0] in "if" else 0
        for codec, tile, order in [
            ("lzw", None, "<"),
            ("zstd", (16, 16), ">"),
            (None, None, ">"),
        ]:
            options = {
                **grey,
                "compression": codec,
                "predictor": bool(codec),
                "byteorder": order,
            }
            options |= {"tile": tile, "rowsperstrip": 8, "bigtiff": bool(tile)}
            name = f"{dtype}-{codec}"
            expect(
                tiff(f"{name}-planes.tif", data[0], planarconfig="separate", **options),
                data,
            )
            bands = data[0].transpose(1, 2, 0)
            expect(
                tiff(f"{name}-bands.tif", bands, planarconfig="contig", **options), data
            )
    data = capture(2, 2, 60000, "u2")
    for codec in ["deflate", "packbits", "lzma"]:
        expect(
            tiff(f"{codec}.tif", data, compression=codec, rowsperstrip=5, **grey), data
        )
    expect(tiff("inverted.tif", 65535 - data, photometric="miniswhite"), data)
    refuse(
        tiff("jpeg2000.tif", data, compression="jpeg2000", **grey), 2, "gdal_translate"
    )
    for bits in [10, 12, 14]:
        data = capture(2, 2, 2**bits - 1, "u2")
        says = f"white level {2**bits - 1}, as the file says"
        expect(tiff(f"packed{bits}.tif", data, bitspersample=bits, **grey), data, says)


def write_tiff_colours() -> None:
    data = capture(1, 3, 255, "u1")
    rgb = data[0].transpose(1, 2, 0)
    for name, options in {
        "jpeg-420": {"rowsperstrip": 16},
        "jpeg-444": {"subsampling": (1, 1), "tile": (16, 16)},
        "jpeg-rgb": {"compressionargs": {"outcolorspace": "rgb"}},
    }.items():
        path = tiff(
            f"{name}.tif", rgb, photometric="rgb", compression="jpeg", **options
        )
        expect(path, tifffile.imread(path).transpose(2, 0, 1)[None], within=6)
    expect(
        tiff("webp.tif", rgb, compression="webp", compressionargs={"lossless": True}),
        data,
    )
    picture = Image.fromarray(rgb)
    picture.convert("YCbCr").save("ycbcr.tif")
    expect("ycbcr.tif", data, within=3)
    for mode in ["RGB", "YCbCr"]:
        picture.convert(mode).save(
            f"tables-{mode}.tif", compression="jpeg", quality=100
        )
        expect(f"tables-{mode}.tif", data, within=6)
    for name in ["palette.tif", "palette.gif"]:
        picture.quantize(200).save(name)
        expect(name, np.array(Image.open(name).convert("RGB")).transpose(2, 0, 1)[None])
    picture.save("lossless.webp", lossless=True)
    expect("lossless.webp", data)
    picture.save("moving.webp", save_all=True, append_images=[ImageOps.mirror(picture)])
    refuse("moving.webp", 3, "animation")
    picture.convert("CMYK").save("cmyk.tif")
    refuse("cmyk.tif", 3, "CMYK")
    picture.convert("RGBA").save("opaque.tif")
    expect("opaque.tif", data, "alpha is left out")
    refuse("opaque.tif", 4, "in colour")
    pages = [Image.fromarray(plane > 127) for plane in data[0]]
    pages[0].save(
        "fax.tif", compression="group4", save_all=True, append_images=pages[1:]
    )
    expect("fax.tif", (data > 127) * 255)
    for orientation in range(2, 9):
        exif = Image.Exif()
        exif[0x0112] = orientation
        picture.save(f"turned{orientation}.png", exif=exif)
        upright = np.array(
            ImageOps.exif_transpose(Image.open(f"turned{orientation}.png"))
        )
        expect(f"turned{orientation}.png", upright.transpose(2, 0, 1)[None], "EXIF")
    tiff("turned.tif", np.rot90(rgb), extratags=[(274, "H", 1, 6)])
    expect("turned.tif", data, "EXIF")


def write_subsampled_tiff() -> None:
    """Uncompressed YCbCr in blocks of 2×2, which no library writes."""
    luma = capture(1, 1, 150, "u1")[0, 0, :20, :36] + 50
    blocks = luma.reshape(10, 2, 18, 2).swapaxes(1, 2).reshape(10, 18, 4)
    chroma = capture(1, 2, 60, "u1")[0, :, :10, :18].transpose(1, 2, 0) + 98
    strip = np.dstack([blocks, chroma]).tobytes()
    tags = {256: 36, 257: 20, 258: 8, 259: 1, 262: 6, 273: 8, 277: 3, 279: len(strip)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, it) for tag, it in tags.items())
    header = b"II*\0" + struct.pack("<I", 8 + len(strip))
    Path("420.tif").write_bytes(header + strip + b"\x08\0" + entries + bytes(4))
    cb, cr = chroma.repeat(2, 0).repeat(2, 1).transpose(2, 0, 1)
    rgb = Image.merge("YCbCr", [Image.fromarray(it) for it in (luma, cb, cr)]).convert(
        "RGB"
    )
    expect("420.tif", np.array(rgb).transpose(2, 0, 1)[None], within=1)


def write_tiff_stacks() -> None:
    grey: dict[str, Any] = {"photometric": "minisblack"}
    data = capture(4, 4, 4095, "u2")
    by_channel = data.swapaxes(0, 1)
    expect(
        tiff("ct.ome.tif", by_channel, metadata={"axes": "CTYX"}, **grey),
        data,
        "C 4 × T 4",
    )
    refuse("ct.ome.tif", 2, "4 channels")
    deep = data.reshape(2, 2, 4, HEIGHT, WIDTH).swapaxes(1, 2)
    metadata = {"axes": "TCZYX", "SignificantBits": 14}
    expect(
        tiff("tcz.ome.tif", deep, metadata=metadata, **grey), data, "white level 16383"
    )
    expect(tiff("named.tif", by_channel, metadata={"axes": "CTYX"}, **grey), data)
    refuse(tiff("unnamed.tif", by_channel[:, :3], **grey), 4, "last axis")
    expect(
        tiff("imagej.tif", data, imagej=True, metadata={"axes": "TCYX"}),
        data,
        "inferred",
    )
    expect(
        tiff("huge.tif", data, imagej=True, truncate=True, metadata={"axes": "TCYX"}),
        data,
    )
    text = "ImageJ=1.54\nimages=16\nchannels=4\nslices=4\norder=zct\n"
    expect(tiff("zct.tif", by_channel, description=text, metadata=None, **grey), data)
    planes = data.reshape(16, HEIGHT, WIDTH)
    expect(
        tiff("spare.tif", planes[:14], **grey), data[:3], "2 exposures of an unfinished"
    )
    with tifffile.TiffWriter("overviews.tif") as file:
        for plane in planes:
            file.write(plane, metadata=None)
            file.write(plane[::2, ::2], subfiletype=1, metadata=None)
    expect("overviews.tif", data)
    # Each page says where it belongs.
    places = [(t, c) for t in (1, 0) for c in (2, 0, 3, 1)]
    blocks = [
        f'<TiffData IFD="{i}" FirstT="{t}" FirstC="{c}"/>'
        for i, (t, c) in enumerate(places)
    ]
    pixels = '<Pixels DimensionOrder="XYCZT" SizeC="4" SizeT="2" SizeZ="1">'
    text = f"<OME><Image>{pixels}{''.join(blocks)}</Pixels></Image></OME>"
    shuffled = np.array([data[place] for place in places])
    expect(
        tiff("shuffled.tif", shuffled, description=text, metadata=None, **grey),
        data[:2],
    )
    # What tifffile makes of arrays when it is told nothing.
    expect(
        tiff("four.tif", data[0].transpose(1, 2, 0), photometric="rgb"),
        data[:1],
        "alpha",
    )
    six = capture(1, 6, 4095, "u2")
    expect(tiff("six.tif", six[0].transpose(1, 2, 0)), six)
    Path("cut.tif").write_bytes(Path("imagej.tif").read_bytes()[:9000])
    refuse("cut.tif", 4, "truncated")
    Path("pgm").mkdir()
    for number, plane in enumerate(planes):
        header = f"P5 {WIDTH} {HEIGHT} 4095\n".encode()
        Path(f"pgm/{number}.pgm").write_bytes(header + plane.astype(">u2").tobytes())
    expect("pgm", data, "white level 4095, as the file says")


def write_fits() -> None:
    for dtype in ["u1", "u2", "i2", "i4", "u4", "f4", "f8"]:
        data = capture(2, 3, 250 if dtype == "u1" else 30000, dtype)
        fits.writeto(f"{dtype}.fits", data[:, :, ::-1])
        expect(f"{dtype}.fits", data, "bottom")
    data = capture(1, 3, 1000, "i2")
    top_down = fits.Header({"ROWORDER": "TOP-DOWN", "BUNIT": "ADU"})
    scaled = fits.PrimaryHDU(data[0] / 4 - 7, top_down)
    scaled.scale("int16", bscale=0.25, bzero=-7)
    scaled.writeto("scaled.fit")
    expect("scaled.fit", data / 4 - 7, "ADU")
    units = [fits.PrimaryHDU(), fits.BinTableHDU(np.zeros(5, [("x", "f4")]))]
    for plane in data[0]:
        units += [
            fits.ImageHDU(plane, top_down, "SCI"),
            fits.ImageHDU(plane // 9, name="ERR"),
        ]
    fits.HDUList(units).writeto("extensions.fits")
    expect("extensions.fits", data, "'ERR'")
    fits.CompImageHDU(data[0]).writeto("rice.fits")
    refuse("rice.fits", 3, "funpack")
    Path("cut.fits").write_bytes(Path("scaled.fit").read_bytes()[:5000])
    refuse("cut.fits", 3, "truncated")


def write_ser(name: str, frames: Array, colour: int, flag: int, bits: int) -> str:
    fields = struct.pack("<7i", 0, colour, flag, WIDTH, HEIGHT, bits, len(frames))
    times = bytes(8 * len(frames))
    Path(name).write_bytes(
        b"LUCAM-RECORDER" + fields + bytes(136) + frames.tobytes() + times
    )
    return name


def write_recordings() -> None:
    data = capture(2, 3, 4095, "u2")
    planes = data.reshape(6, HEIGHT, WIDTH)
    for name, order in {"little": "<u2", "big": ">u2"}.items():
        for flag in [0, 1]:
            path = write_ser(f"{name}{flag}.ser", planes.astype(order), 0, flag, 12)
            expect(path, data, "white level 4095, as the file says")
    expect(
        write_ser("shifted.ser", planes << 4, 0, 0, 12), data << 4, "white level 65535"
    )
    expect(write_ser("bgr.ser", data[:, ::-1].transpose(0, 2, 3, 1), 101, 0, 16), data)
    refuse(write_ser("bayer.ser", planes, 8, 0, 16), 3, "Bayer")


def write_cubes() -> None:
    for name, axes, dtype, code, samples in [
        ("bsq", (0, 1, 2), ">u2", 12, "bsq.img"),
        ("bil", (1, 0, 2), "<f4", 4, "bil"),
        ("bip", (1, 2, 0), ">i2", 2, "bip.RAW"),
    ]:
        data = capture(1, 4, 9000, dtype)
        Path(samples).write_bytes(b"skipped" + data[0].transpose(axes).tobytes())
        header = (
            "ENVI\r\ndescription = {\r\n bands = 9, 5 µm}\r\n; lines = 1\r\n"
            f"Samples={WIDTH}\r\nlines = {HEIGHT}\r\nbands = 4\r\n"
            f"header offset = 7\r\ndata type = {code}\r\n"
            f"interleave = {name.upper()}\r\nbyte order = {int(dtype[0] == '>')}\r\n"
            "wavelength units = nm\r\nwavelength = {450,\r\n550, 650, 850}\r\n"
        )
        Path(f"{name}.hdr").write_bytes(header.encode("cp1252"))
        expect(f"{name}.hdr", data, "450, 550, 650, 850 (nm)")
    expect("bip.RAW", data)
    refuse("bip.hdr", 2, "4 bands")
    Path("wrong.img").write_bytes(Path("bip.RAW").read_bytes())
    Path("wrong.hdr").write_text(header.replace("type = 2", "type = 1"))
    refuse("wrong.hdr", 4, "its header says")
    Path("typo.hdr").write_text(header.replace("bands = 4", "bands = four"))
    refuse("typo.hdr", 4, "line 7")


write_tiff_codings()
write_tiff_colours()
write_subsampled_tiff()
write_tiff_stacks()
write_fits()
write_recordings()
write_cubes()
