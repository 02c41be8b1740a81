//! How a map lies in files: one picture, or a cube's six in a folder, a strip or a cross.

use crate::datasets::describe_depth;
use crate::datasets::folders::{is_image, stem, walk};
use crate::formats::pixels::{self, Format};
use crate::formats::{disk, extension, output};
use crate::model::text::Usage;
use crate::model::{Depth, Pixels, Size};
use crate::sphere::{FACE_NAMES, Layout};
use crate::tracks::Host;
use crate::tracks::mapping::resample::stacked;
use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use std::path::{Path, PathBuf};

const PURPOSE: &str = "a remapped picture";
/// Each face's column and row.
pub const CROSS: [[usize; 2]; 6] = [[1, 1], [2, 1], [3, 1], [0, 1], [1, 0], [1, 2]];

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Pack {
    /// Front, right, back, left, top and bottom in a row
    Strip,
    /// Left, front, right and back in a row, with top and bottom at the front
    Cross,
}

impl Pack {
    fn size(self, side: usize) -> Size {
        if self == Self::Strip { Size::new(6 * side, side) } else { Size::new(4 * side, 3 * side) }
    }

    fn corner(self, face: usize, side: usize) -> [usize; 2] {
        let cell = if self == Self::Strip { [face, 0] } else { CROSS[face] };
        cell.map(|place| place * side)
    }
}

/// The map with its faces stacked, and its files. `name` is that of its mapping.
pub fn read(path: &Path, layout: Layout, name: &str) -> Result<(Pixels, Vec<PathBuf>)> {
    if path.is_dir() {
        ensure!(
            layout == Layout::Cube,
            Usage(format!(
                "{} is a folder, and {name} is one picture; for six faces, name their mapping, as \
                 in --from cube/gnomonic",
                path.display()
            ))
        );
        return read_faces(path);
    }
    let picture = pixels::read(path)?;
    let size = picture.size;
    let fits = |pack: &Pack| pack.size(size.width / pack.size(1).width) == size;
    let (pack, shape) = match layout {
        Layout::Cube => (
            [Pack::Strip, Pack::Cross].into_iter().find(fits),
            "a 6:1 strip, a 4:3 cross or a folder of six faces",
        ),
        _ if size == stacked(layout, size.height) => return Ok((picture, vec![path.into()])),
        Layout::Rectangle => (None, "2:1, twice as wide as high"),
        Layout::Square | Layout::Disc => (None, "square"),
    };
    let Some(pack) = pack else {
        bail!(
            "{}: it is {size}, and a picture in {name} is {shape}; --from names another mapping",
            path.display()
        )
    };
    let side = size.width / pack.size(1).width;
    let mut faces = Pixels::zeroed(stacked(layout, side), picture.channels, picture.depth());
    for face in 0..layout.faces() {
        faces.copy_from(&picture, pack.corner(face, side), [0, face * side], Size::new(side, side));
    }
    Ok((faces, vec![path.into()]))
}

fn read_faces(folder: &Path) -> Result<(Pixels, Vec<PathBuf>)> {
    let mut pictures = walk(folder, 1).0;
    pictures.retain(|file| is_image(file) || extension(file) == "hdr");
    let find = |name: &str| {
        let named = pictures.iter().filter(|file| stem(file).eq_ignore_ascii_case(name));
        match Vec::from_iter(named)[..] {
            [file] => Ok(file.clone()),
            [] => bail!(
                "{}: it has no picture named {name}; a cube's faces are {}",
                folder.display(),
                FACE_NAMES.join(", ")
            ),
            [one, other, ..] => {
                bail!("{} and {} are both the {name}; keep one", one.display(), other.display())
            }
        }
    };
    let files = FACE_NAMES.into_iter().map(find).collect::<Result<Vec<_>>>()?;
    let describe = |it: &Pixels| {
        let channels = ["grey", "grey with alpha", "RGB", "RGB with alpha"][it.channels - 1];
        format!("{} {} {channels}", it.size, describe_depth(it.depth()))
    };
    let front = pixels::read(&files[0])?;
    let (size, expected, first) = (front.size, describe(&front), files[0].display());
    ensure!(size.width == size.height, "{first}: it is {size}, and a face is square");
    let whole = Size::checked(size.width as u64, 6 * size.height as u64);
    let mut faces = Pixels::zeroed(
        whole.with_context(|| format!("the six faces in {}", folder.display()))?,
        front.channels,
        front.depth(),
    );
    let all = [Ok(front)].into_iter().chain(files[1..].iter().map(|file| pixels::read(file)));
    for (index, (face, file)) in all.zip(&files).enumerate() {
        let face = face?;
        let found = describe(&face);
        ensure!(found == expected, "{}: it is {found}, but {first} is {expected}", file.display());
        faces.copy_from(&face, [0, 0], [0, index * size.height], size);
    }
    Ok((faces, files))
}

/// Where and how a map will be written.
pub struct Destination {
    /// One, or a cube's six.
    files: Vec<PathBuf>,
    pub format: Format,
    pack: Option<Pack>,
}

impl Destination {
    /// `of_faces` is the extension for the faces in a folder.
    pub fn new(path: &Path, layout: Layout, pack: Option<Pack>, of_faces: &str) -> Result<Self> {
        let shown = path.display();
        ensure!(layout == Layout::Cube || pack.is_none(), Usage("--pack is for cubes".into()));
        let mut files = vec![path.to_owned()];
        if layout == Layout::Cube && pack.is_none() {
            ensure!(
                path.is_dir() || !path.exists() && Format::of(&extension(path)).is_none(),
                Usage(format!(
                    "a cube has six pictures, and {shown} is no folder; --pack strip or --pack \
                     cross writes one"
                ))
            );
            files = FACE_NAMES.map(|name| path.join(format!("{name}.{of_faces}"))).into();
        }
        let format = Format::of(&extension(&files[0])).ok_or_else(|| {
            let file = files[0].display();
            Usage(format!("{file}: pictures are written as .png, .jpg, .tif, .exr or .hdr"))
        })?;
        Ok(Self { files, format, pack })
    }

    /// Refuses, before any work, what could not be written or would lose something.
    pub fn vet(&self, source: &Pixels, inputs: &[PathBuf], host: &dyn Host) -> Result<()> {
        let (shown, depth) = (self.files[0].display(), source.depth());
        ensure!(
            self.format.holds(depth),
            Usage(format!(
                "{shown}: the picture is {}, which is kept, and that needs {}",
                describe_depth(depth),
                Format::holding(depth)
            ))
        );
        ensure!(
            self.format.holds_alpha() || !source.has_alpha(),
            Usage(format!(
                "{shown}: the picture has alpha, which is kept, and that needs {}",
                if depth == Depth::Float { ".exr or .tif" } else { ".png or .tif" }
            ))
        );
        for file in &self.files {
            let real = file.canonicalize().ok();
            ensure!(
                output::may_overwrite()
                    || real.is_none()
                    || inputs.iter().all(|input| input.canonicalize().ok() != real),
                "{} is the input; choose another name, or pass --overwrite",
                file.display()
            );
            host.vet_output(file)?;
            output::vet(file, PURPOSE)?;
        }
        Ok(())
    }

    /// Of all that is written, for a face of this height.
    pub fn size(&self, layout: Layout, side: usize) -> Size {
        self.pack.map_or(stacked(layout, side), |pack| pack.size(side))
    }

    pub fn write(&self, map: &Pixels) -> Result<()> {
        let side = map.size.width;
        let face_size = Size::new(side, side);
        let blank = |size| Pixels::zeroed(size, map.channels, map.depth());
        let encode = |(face, file): (usize, &PathBuf)| {
            let bytes = if let Some(pack) = self.pack {
                let mut picture = blank(pack.size(side));
                for face in 0..FACE_NAMES.len() {
                    picture.copy_from(map, [0, face * side], pack.corner(face, side), face_size);
                }
                self.format.encode(&picture)
            } else if self.files.len() > 1 {
                let mut picture = blank(face_size);
                picture.copy_from(map, [0, face * side], [0, 0], face_size);
                self.format.encode(&picture)
            } else {
                self.format.encode(map)
            };
            bytes.with_context(|| file.display().to_string())
        };
        let encoded: Vec<Vec<u8>> =
            self.files.par_iter().enumerate().map(encode).collect::<Result<_>>()?;
        if let Some(folder) = self.files[0].parent().filter(|_| self.files.len() > 1) {
            disk::create_folder(folder)?;
        }
        self.files
            .iter()
            .zip(encoded)
            .try_for_each(|(file, bytes)| output::write(file, PURPOSE, &bytes))
    }
}
