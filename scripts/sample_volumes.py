"""Writes tests/volumes: one small volume, as other programs save it.

Usage: python scripts/sample_volumes.py FOLDER. It needs nibabel, pynrrd and SimpleITK.
Files named turned-* store it along other axes, and say so in their headers.
"""

import os
import sys

import nibabel
import nrrd
import numpy as np
import SimpleITK

X, Y, Z = np.indices((5, 6, 7))
# From 0 to 100, so that every type holds it; files of signed types hold 50 less.
VALUES = (X * 7 + Y * Y + Z * 11 + X * Z) % 101
SPACING = (1.0, 1.5, 2.0)


def write_nifti() -> None:
    affine = np.diag([*SPACING, 1.0])
    for name, values in [
        ("u8.nii", VALUES.astype("u1")),
        ("i16.nii.gz", (VALUES - 50).astype("i2")),
        ("f64-one-moment.nii.gz", VALUES[..., None].astype("f8")),
    ]:
        nibabel.Nifti1Image(values, affine).to_filename(name)
    swapped = nibabel.Nifti1Header(endianness=">")
    swapped.set_data_dtype("i4")
    nibabel.Nifti1Image(VALUES.astype("i4") - 50, affine, swapped).to_filename(
        "i32-big.nii.gz"
    )

    scaled = nibabel.Nifti1Image((300 - 2 * VALUES).astype("u2"), affine)
    scaled.header.set_slope_inter(-0.5, 150)
    scaled.header.extensions.append(nibabel.nifti1.Nifti1Extension(6, b"a comment"))
    scaled.to_filename("u16-scaled.nii.gz")

    upright = nibabel.Nifti1Image(VALUES.astype("u1"), affine)
    turned = upright.as_reoriented(np.array([[1, -1], [2, 1], [0, 1]]))
    turned.to_filename("turned-sform.nii.gz")
    turned.set_qform(turned.affine, code=1)
    turned.set_sform(None, code=0)
    turned.to_filename("turned-qform.nii.gz")


def write_nrrd() -> None:
    spacings = {"spacings": SPACING}
    nrrd.write("i8.nrrd", (VALUES - 50).astype("i1"), {**spacings, "encoding": "raw"})
    nrrd.write(
        "u16-big.nrrd",
        VALUES.astype(">u2"),
        {**spacings, "encoding": "gzip", "my": "key"},
    )
    nrrd.write("f32.nrrd", VALUES.astype("f4"), {**spacings, "encoding": "bzip2"})
    nrrd.write(
        "u32-detached.nhdr", VALUES.astype("u4"), {**spacings, "encoding": "gzip"}
    )
    left_handed = {
        "space": "left-anterior-superior",
        "space directions": np.diag(SPACING),
    }
    nrrd.write("turned-left-handed.nrrd", VALUES[::-1].astype("u1"), left_handed)


def write_itk() -> None:
    def image(values: np.typing.NDArray[np.generic]) -> SimpleITK.Image:
        made = SimpleITK.GetImageFromArray(values.T)
        made.SetSpacing(SPACING)
        return made

    SimpleITK.WriteImage(image((VALUES - 50).astype("i2")), "i16.mha")
    SimpleITK.WriteImage(
        image(VALUES.astype("f4")), "f32-packed.mha", useCompression=True
    )
    SimpleITK.WriteImage(image(VALUES.astype("u1")), "u8-detached.mhd")
    SimpleITK.WriteImage(
        image(VALUES.astype("u2")), "u16-packed.mhd", useCompression=True
    )
    turned = SimpleITK.DICOMOrient(image(VALUES.astype("u1")), "ASL")
    SimpleITK.WriteImage(turned, "turned-itk.mha")
    SimpleITK.WriteImage(turned, "turned-itk.nrrd")


def write_numpy() -> None:
    np.save("u8.npy", np.ascontiguousarray(VALUES.T, "u1"))
    np.save("i16-big-fortran.npy", np.asfortranarray(VALUES.T - 50, ">i2"))
    np.save("f16-batch.npy", np.ascontiguousarray(VALUES.T[None], "f2"))
    VALUES.T.astype("<u2").tofile("u16_5x6x7_uint16.raw")


if __name__ == "__main__":
    os.makedirs(sys.argv[1], exist_ok=True)
    os.chdir(sys.argv[1])
    write_nifti()
    write_nrrd()
    write_itk()
    write_numpy()
