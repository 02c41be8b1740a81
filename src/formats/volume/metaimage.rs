//! ITK's MetaImage, with its header attached (`.mha`) or by itself (`.mhd`).

use super::fields::{self, Fields, missing};
use super::{Header, Packing, Source, three_axes};
use crate::formats::samples::{Number, SampleType};
use anyhow::{Context, Result, bail, ensure};
use glam::{DMat3, DVec3};
use std::path::Path;

const LAST_KEY: &str = "ElementDataFile";

pub fn header(path: &Path) -> Result<Header> {
    let (text, length) = fields::read_text(path, |line| line.starts_with(LAST_KEY.as_bytes()))?;
    let fields = Fields::new(text.lines(), '=')?;
    let flag = |key: &str| match fields.get(key)?.map(str::to_lowercase).as_deref() {
        None => Ok(None),
        Some("true" | "t" | "1") => Ok(Some(true)),
        Some("false" | "f" | "0") => Ok(Some(false)),
        Some(other) => bail!("its '{key}' is '{other}', and must be True or False"),
    };
    let name = fields.required(LAST_KEY)?;
    let dimension: usize = fields.number("NDims")?.unwrap_or(3);
    let sizes: Vec<u64> =
        fields.numbers("DimSize", dimension)?.with_context(|| missing("DimSize"))?;
    let channels: u64 = fields.number("ElementNumberOfChannels")?.unwrap_or(1);
    ensure!(channels == 1, "it holds vector data of {channels} channels, not one scalar a voxel");
    let sides = three_axes(&sizes)?;
    ensure!(flag("BinaryData")? != Some(false), "its voxels are text; save them as binary data");

    let orders = [flag("BinaryDataByteOrderMSB")?, flag("ElementByteOrderMSB")?];
    ensure!(
        !orders.contains(&Some(true)) || !orders.contains(&Some(false)),
        "its header states both byte orders"
    );
    let (number, bytes) = element(fields.required("ElementType")?)?;
    let sample = SampleType { number, bytes, big_endian: orders.contains(&Some(true)) };

    let first_of = |keys: &[&str], count| {
        keys.iter().find_map(|key| fields.numbers::<f64>(key, count).transpose()).transpose()
    };
    let spacing = first_of(&["ElementSpacing", "ElementSize"], dimension)?;
    // Each axis's direction follows the last.
    let axes = first_of(&["TransformMatrix", "Orientation", "Rotation"], dimension * dimension)?
        .map_or(DMat3::IDENTITY, |all| {
            let [x, y, z] = [0, 1, 2].map(|axis| DVec3::from_slice(&all[axis * dimension..]));
            DMat3::from_cols(x, y, z)
        });
    let steps =
        axes * DMat3::from_diagonal(spacing.as_deref().map_or(DVec3::ONE, DVec3::from_slice));

    let is_attached = name.eq_ignore_ascii_case("local");
    let mut source = Source::plain(if is_attached { length } else { 0 });
    source.file = (!is_attached).then(|| fields::data_file(path, name)).transpose()?;
    if flag("CompressedData")? == Some(true) {
        source.packing = Packing::Deflated;
    }
    // It counts from the start of the file that holds the voxels.
    match fields.skip("HeaderSize")? {
        Some(bytes) => source.start = source.start.max(bytes),
        None => source.skip = None,
    }
    Ok(Header { lacks_spacing: spacing.is_none(), ..Header::new(sides, steps, sample, source)? })
}

fn element(name: &str) -> Result<(Number, usize)> {
    Ok(match name.to_uppercase().as_str() {
        "MET_CHAR" => (Number::Signed, 1),
        "MET_UCHAR" => (Number::Unsigned, 1),
        "MET_SHORT" => (Number::Signed, 2),
        "MET_USHORT" => (Number::Unsigned, 2),
        "MET_INT" | "MET_LONG" => (Number::Signed, 4),
        "MET_UINT" | "MET_ULONG" => (Number::Unsigned, 4),
        "MET_LONG_LONG" => (Number::Signed, 8),
        "MET_ULONG_LONG" => (Number::Unsigned, 8),
        "MET_FLOAT" => (Number::Float, 4),
        "MET_DOUBLE" => (Number::Float, 8),
        _ => bail!("its ElementType '{name}' is no single integer or float, such as MET_USHORT"),
    })
}
