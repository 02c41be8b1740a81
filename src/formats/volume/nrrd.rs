//! NRRD, with its header attached (`.nrrd`) or by itself (`.nhdr`).

use super::fields::{self, Fields, missing};
use super::{Header, Packing, Source, three_axes};
use crate::formats::samples::{Number, SampleType};
use crate::model::Volume;
use anyhow::{Context, Result, bail, ensure};
use glam::{DMat3, DVec3};
use std::path::Path;

/// The kinds of axis along which voxels lie side by side.
const SPATIAL: [&str; 4] = ["domain", "space", "???", "none"];

pub fn header(path: &Path) -> Result<Header> {
    let (text, length) = fields::read_text(path, <[u8]>::is_empty)?;
    ensure!(text.starts_with("NRRD000"), "wrong magic number: this is no NRRD file");
    // `key:=value` is the user's own, and `LIST` is followed by bare names.
    let is_own = |line: &str| line.split_once(':').is_some_and(|(_, rest)| rest.starts_with('='));
    let list = text.lines().position(|line| line.contains("file: LIST"));
    let lines = text.lines().take(list.map_or(usize::MAX, |last| last + 1)).skip(1);
    let fields = Fields::new(lines.filter(|line| !is_own(line)), ':')?;

    let dimension: usize = fields.number("dimension")?.with_context(|| missing("dimension"))?;
    let sizes: Vec<u64> = fields.numbers("sizes", dimension)?.with_context(|| missing("sizes"))?;
    // An axis of components comes first.
    let first = usize::from(dimension > 3 && sizes[0] == 1);
    let kinds = fields.get("kinds")?.unwrap_or_default().split_whitespace();
    for (kind, &size) in kinds.zip(&sizes) {
        ensure!(
            size == 1 || SPATIAL.contains(&kind.to_lowercase().as_str()),
            "it has an axis of the kind '{kind}': vector data and a fourth axis are not read, only \
             one scalar a voxel"
        );
    }
    let sides = three_axes(&sizes[first..])?;
    let steps = steps(&fields, dimension, first)?;

    let packing = match fields.required("encoding")?.to_lowercase().as_str() {
        "raw" => Packing::Plain,
        "gzip" | "gz" => Packing::Deflated,
        "bzip2" | "bz2" => Packing::Bzip2,
        other => bail!("its encoding '{other}' is not read; save it as raw or gzip"),
    };
    let file = fields.get("data file")?.map(|name| fields::data_file(path, name)).transpose()?;
    let source = Source {
        start: if file.is_some() { 0 } else { length },
        file,
        lines: fields.number("line skip")?.unwrap_or(0),
        packing,
        skip: fields.skip("byte skip")?,
    };
    let header = Header::new(sides, steps.unwrap_or(DMat3::IDENTITY), sample(&fields)?, source)?;
    Ok(Header { lacks_spacing: steps.is_none(), ..header })
}

fn sample(fields: &Fields) -> Result<SampleType> {
    let name = fields.required("type")?.to_lowercase();
    let (number, bytes) = match name.strip_suffix("_t").unwrap_or(&name) {
        "signed char" | "int8" => (Number::Signed, 1),
        "uchar" | "unsigned char" | "uint8" => (Number::Unsigned, 1),
        "short" | "short int" | "signed short" | "signed short int" | "int16" => {
            (Number::Signed, 2)
        }
        "ushort" | "unsigned short" | "unsigned short int" | "uint16" => (Number::Unsigned, 2),
        "int" | "signed int" | "int32" => (Number::Signed, 4),
        "uint" | "unsigned int" | "uint32" => (Number::Unsigned, 4),
        "longlong"
        | "long long"
        | "long long int"
        | "signed long long"
        | "signed long long int"
        | "int64" => (Number::Signed, 8),
        "ulonglong" | "unsigned long long" | "unsigned long long int" | "uint64" => {
            (Number::Unsigned, 8)
        }
        "float" => (Number::Float, 4),
        "double" => (Number::Float, 8),
        _ => bail!("its type '{name}' is no integer or float of NRRD"),
    };
    let big_endian = bytes > 1
        && match fields.required("endian")?.to_lowercase().as_str() {
            "big" => true,
            "little" => false,
            other => bail!("its 'endian' is '{other}', and must be little or big"),
        };
    Ok(SampleType { number, bytes, big_endian })
}

/// `first` is the first axis of space.
fn steps(fields: &Fields, dimension: usize, first: usize) -> Result<Option<DMat3>> {
    let Some(text) = fields.get("space directions")? else {
        let spacings = fields.numbers::<f64>("spacings", dimension)?;
        let spacing = spacings.map(|all| DVec3::from_slice(&all[first..]));
        return Ok(spacing.filter(|it| !it.is_nan_mask().all()).map(DMat3::from_diagonal));
    };
    let vector = |part: &str| {
        let numbers = part.split_once(')')?.0.split(',').map(|it| it.trim().parse().ok());
        let numbers: Vec<f64> = numbers.collect::<Option<_>>()?;
        (numbers.len() >= 3).then(|| DVec3::from_slice(&numbers))
    };
    let vectors: Option<Vec<DVec3>> = text.split('(').skip(1).map(vector).collect();
    let Some(&[x, y, z, ..]) = vectors.as_deref() else {
        bail!("its 'space directions' are '{text}', which is not three vectors such as (1,0,0)")
    };
    let space = fields.get("space")?.unwrap_or_default().to_lowercase();
    let is_left_handed =
        ["las", "left-anterior-superior", "3d-left-handed"].iter().any(|it| space.starts_with(it));
    let to_world =
        DMat3::from_diagonal(DVec3::new(if is_left_handed { -1.0 } else { 1.0 }, 1.0, 1.0));
    Ok(Some(to_world * DMat3::from_cols(x, y, z)))
}

/// As 32-bit floats behind an attached header.
pub fn encode(volume: &Volume) -> Vec<u8> {
    let lattice = &volume.lattice;
    let [width, height, slices] = lattice.sides;
    let directions = [0, 1, 2].map(|axis| {
        let step = lattice.axes.col(axis) * lattice.spacing[axis];
        format!("({},{},{})", step.x, step.y, step.z)
    });
    let mut bytes = format!(
        "NRRD0004\ntype: float\ndimension: 3\nspace: 3D-right-handed\nsizes: {width} {height} \
         {slices}\nspace directions: {}\nendian: little\nencoding: raw\n\n",
        directions.join(" ")
    )
    .into_bytes();
    bytes.extend((0..lattice.count()).flat_map(|index| (volume.value(index) as f32).to_le_bytes()));
    bytes
}
