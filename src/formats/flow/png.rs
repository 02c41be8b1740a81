//! KITTI's flow PNG: three 16-bit channels, 64·u + 32768, 64·v + 32768 and "is known".

use crate::model::{Depth, Flow, Image, Plane};
use anyhow::{Result, ensure};

pub fn decode(bytes: &[u8]) -> Result<Flow> {
    ensure!(bytes.starts_with(b"\x89PNG"), "wrong magic number: this is no PNG file");
    let image = crate::formats::picture::decode(bytes)?;
    ensure!(
        image.depth == Depth::Sixteen,
        "this is an 8-bit picture, perhaps a visualisation; KITTI flow is a 16-bit PNG with three \
         channels"
    );
    ensure!(
        image.channels.len() == 3,
        "this is a grey image, perhaps a disparity map; KITTI flow has three channels"
    );
    let [u, v, known] = image.rgb();
    // The third channel is a flag. Many values there mean a photograph, or channels in BGR order.
    let (_, flag) = Plane::range([known]);
    ensure!(
        known.data().iter().all(|&value| value == 0.0 || value == flag)
            && (flag <= 255.0 || flag == 65535.0),
        "the third channel is not a 0/1 flag, so this is no KITTI flow; if OpenCV wrote it, \
         reverse the channel order"
    );
    let component = |plane: &Plane| {
        plane.zip_map(
            known,
            |value, known| if known == 0.0 { f32::NAN } else { (value - 32768.0) / 64.0 },
        )
    };
    Ok(Flow { u: component(u), v: component(v) })
}

pub fn encode(flow: &Flow) -> Result<Vec<u8>> {
    let known = flow.known();
    let code = |plane: &Plane| {
        plane.zip_map(&known, |value, known| {
            if known { (f64::from(value) * 64.0 + 32768.0).round() as f32 } else { 0.0 }
        })
    };
    let channels = vec![code(&flow.u), code(&flow.v), known.map(f32::from)];
    let (low, high) = Plane::range(&channels);
    ensure!(
        low >= 0.0 && high <= 65535.0,
        "KITTI's format cannot hold motion of 512 px or more; use .flo"
    );
    crate::formats::picture::encode_png(&Image { channels, depth: Depth::Sixteen })
}
