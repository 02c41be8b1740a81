//! Middlebury's `.flo`: `PIEH`, width, height, then little-endian (u, v) floats row by row.

use super::FlowFile;
use crate::model::{Flow, Plane, Size};
use anyhow::{Result, bail, ensure};

const MAGIC: &[u8] = b"PIEH";
const UNKNOWN: f32 = 1e10;

pub fn vet(file: std::fs::File, length: usize) -> Result<()> {
    let size = header(&super::start_of(file)?)?;
    super::vet_length(size, 8, length - 12)
}

fn header(bytes: &[u8]) -> Result<Size> {
    ensure!(
        MAGIC.starts_with(&bytes[..bytes.len().min(4)]),
        "wrong magic number: a .flo file starts with PIEH"
    );
    let &[_, width, height, ..] = bytes.as_chunks::<4>().0 else {
        bail!("the file is truncated: it ends inside its header");
    };
    Size::checked(i32::from_le_bytes(width), i32::from_le_bytes(height))
}

pub fn decode(bytes: &[u8]) -> Result<FlowFile> {
    let size = header(bytes)?;
    super::vet_length(size, 8, bytes.len() - 12)?;
    let values = bytes[12..].as_chunks::<4>().0;
    let plane = |component: usize| {
        Plane::new(
            size,
            values.chunks_exact(2).map(|pair| f32::from_le_bytes(pair[component])).collect(),
        )
    };
    Ok(Flow { u: plane(0), v: plane(1) }.into())
}

pub fn encode(flow: &Flow) -> Result<Vec<u8>> {
    let mut bytes =
        [MAGIC, &(flow.width() as i32).to_le_bytes(), &(flow.height() as i32).to_le_bytes()]
            .concat();
    for (&u, &v) in flow.u.data().iter().zip(flow.v.data()) {
        let vector = if Flow::is_known(u, v) { [u, v] } else { [UNKNOWN; 2] };
        bytes.extend(vector.map(f32::to_le_bytes).as_flattened());
    }
    Ok(bytes)
}
