//! Flow as a portable float map of three channels, whose third is unused.

use super::{Assumption, FlowFile};
use crate::formats::pfm::{self, Header};
use crate::model::Flow;
use anyhow::{Result, ensure};

pub fn vet(file: std::fs::File, length: usize) -> Result<()> {
    header(&super::start_of(file)?, length).map(drop)
}

fn header(start: &[u8], length: usize) -> Result<Header> {
    ensure!(
        !start.starts_with(b"Pf"),
        "this PFM has one channel, perhaps disparity; flow needs three (PF)"
    );
    pfm::header(start, length)
}

pub fn decode(bytes: &[u8]) -> Result<FlowFile> {
    let Header { size, is_said_little, start, .. } = header(bytes, bytes.len())?;
    let samples = bytes[start..].as_chunks::<4>().0;
    let header_lies = pfm::header_lies(samples, 3, 2, is_said_little)?;
    let (float, pixels) = (pfm::float_of(is_said_little != header_lies), samples.as_chunks().0);
    let flow = Flow::from_fn(size.width, size.height, |x, y| {
        let [u, v, _] = pixels[(size.height - 1 - y) * size.width + x];
        (float(u), float(v))
    });
    Ok(FlowFile { assumption: header_lies.then_some(Assumption::OtherByteOrder), ..flow.into() })
}

pub fn encode(flow: &Flow) -> Result<Vec<u8>> {
    let mut bytes = format!("PF\n{} {}\n-1.0\n", flow.width(), flow.height()).into_bytes();
    for y in (0..flow.height()).rev() {
        for x in 0..flow.width() {
            let (u, v) = flow.get(x, y).unwrap_or((f32::NAN, f32::NAN));
            bytes.extend([u, v, 0.0].map(f32::to_le_bytes).as_flattened());
        }
    }
    Ok(bytes)
}
