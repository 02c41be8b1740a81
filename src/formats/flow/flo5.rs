//! Spring's `.flo5`: HDF5 with an H×W×2 array called `flow`. NaN is unknown.

use super::{ARRAY, FlowFile};
use crate::model::{Flow, Plane, Size};
use anyhow::{Context, Result, bail, ensure};
use hdf5_pure::{Dataset, Datatype, DatatypeByteOrder, File, FileBuilder, ReadSeekSource};

pub fn vet(file: std::fs::File, _: usize) -> Result<()> {
    array(&File::from_source(ReadSeekSource::new(file)?).map_err(damaged)?).map(drop)
}

fn damaged(cause: hdf5_pure::Error) -> anyhow::Error {
    anyhow::anyhow!("the file is truncated or damaged ({cause})")
}

fn array(file: &File) -> Result<(Dataset, Size)> {
    let array = file.dataset(ARRAY).ok().context("there is no array called flow")?;
    let shape = array.shape().map_err(damaged)?;
    let &[height, width, 2] = &shape[..] else {
        bail!("the array's shape is {shape:?}; flow must be H×W×2")
    };
    Ok((array, Size::checked(width, height)?))
}

pub fn decode(bytes: &[u8]) -> Result<FlowFile> {
    ensure!(hdf5_pure::is_hdf5_bytes(bytes), "wrong magic number: a .flo5 file is HDF5");
    let file = File::from_bytes(bytes.to_vec()).map_err(damaged)?;
    let (array, size) = array(&file)?;
    let Datatype::FloatingPoint { size: width @ (2 | 4 | 8), byte_order, .. } =
        array.datatype().map_err(damaged)?
    else {
        bail!("the array must hold float16, float32 or float64")
    };
    let (width, mut raw) = (width as usize, array.read_raw().map_err(damaged)?);
    ensure!(raw.len() == size.pixels() * 2 * width, "the file is truncated or damaged");
    if matches!(byte_order, DatatypeByteOrder::BigEndian) {
        raw.chunks_exact_mut(width).for_each(<[u8]>::reverse);
    }
    Ok(match width {
        2 => planes(size, &raw, |bytes| half::f16::from_le_bytes(bytes).to_f32()),
        4 => planes(size, &raw, f32::from_le_bytes),
        _ => planes(size, &raw, |bytes| f64::from_le_bytes(bytes) as f32),
    })
}

fn planes<const N: usize>(size: Size, raw: &[u8], value: impl Fn([u8; N]) -> f32) -> FlowFile {
    let vectors = raw.as_chunks::<N>().0.as_chunks::<2>().0;
    let [u, v] =
        [0, 1].map(|axis| Plane::new(size, vectors.iter().map(|it| value(it[axis])).collect()));
    Flow { u, v }.into()
}

pub fn encode(flow: &Flow) -> Result<Vec<u8>> {
    let mut builder = FileBuilder::new();
    builder
        .create_dataset(ARRAY)
        .with_f32_data(&Vec::from_iter(super::interleaved(flow)))
        .with_shape(&[flow.height() as u64, flow.width() as u64, 2]);
    Ok(builder.finish()?)
}
