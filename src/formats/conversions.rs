//! Formats that are not read, each with a command that converts a file `IN`.

use std::path::Path;

const CONVERSIONS: [(&[&str], &str); 12] = [
    (&["heic", "heif", "avif", "jp2", "j2k", "jxl", "tga", "psd", "dpx"], "magick IN OUT.png"),
    (&["dng", "cr2", "cr3", "nef", "arw", "orf", "raf", "rw2", "pef"], "dcraw_emu -4 -T IN"),
    (&["czi", "nd2", "lif", "oib", "oir", "ims", "dcm"], "bfconvert IN OUT.ome.tif"),
    (&["nc", "hdf", "ntf"], "gdal_translate IN OUT.tif"),
    (&["fz"], "funpack IN"),
    (&["fbx", "dae", "3ds", "off", "3mf", "x3d", "blend"], "assimp export IN OUT.ply"),
    (&["step", "stp", "iges", "igs"], "gmsh -2 IN -o OUT.stl"),
    (&["7z", "rar"], "7z x IN"),
    (&["gz"], "gunzip -k IN"),
    (&["bz2"], "bunzip2 -k IN"),
    (&["xz"], "unxz -k IN"),
    (&["zst"], "unzstd IN"),
];

/// Why a file of such a format is not read, and how to convert it.
pub fn conversion(path: &Path) -> Option<String> {
    let extension = super::extension(path);
    let (_, command) = CONVERSIONS.iter().find(|(known, _)| known.contains(&extension.as_str()))?;
    let is_picture = super::IMAGE_EXTENSIONS.contains(&super::unpacked_extension(path).as_str());
    (!is_picture && super::archive::stem(path).is_none() && !super::volume::is_volume(path))
        .then(|| format!(".{extension} files are not read; `{command}` converts one"))
}
