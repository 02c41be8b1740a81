//! Flow as a PNG with three 16-bit channels. Four datasets code it in four ways, and a file does
//! not say which, so its place does.

use super::{Assumption, FlowFile};
use crate::formats::{picture, text};
use crate::model::{Depth, Flow, Image, Plane, Size};
use anyhow::{Context, Result, ensure};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Gives the scale of the flow files beside it.
pub const KUBRIC_RANGES: &str = "data_ranges.json";
const MAGIC: &[u8] = b"\x89PNG";
const TOP: f64 = 65535.0;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum PngCoding {
    /// Red is 64·u + 32768, green 64·v + 32768, and blue is 0 where unknown
    Kitti,
    /// Red and green span ± the width and height, and blue is 0 where unknown
    VirtualKitti,
    /// Blue is 64·u + 32768, green 64·v + 32768, and red is 0 where not occluded
    Tartanair,
}

pub fn vet(file: File, _: usize) -> Result<()> {
    match super::start_of(file)?.as_chunks::<4>().0 {
        &[magic, _, _, _, width, height, ..] if magic == MAGIC => {
            Size::checked(u32::from_be_bytes(width), u32::from_be_bytes(height)).map(drop)
        }
        _ => Ok(()),
    }
}

/// Whether the header is that of 16-bit RGB.
pub fn is_flow_png(path: &Path) -> bool {
    let mut header = [0; 26];
    File::open(path).and_then(|mut file| file.read_exact(&mut header)).is_ok()
        && header.starts_with(MAGIC)
        && header[24..] == [16, 2]
}

pub fn decode(bytes: &[u8]) -> Result<FlowFile> {
    kitti(&channels(bytes)?)
}

pub fn decode_at(bytes: &[u8], path: &Path, coding: Option<PngCoding>) -> Result<FlowFile> {
    let (image, path) = (channels(bytes)?, std::path::absolute(path)?);
    match coding {
        Some(PngCoding::Kitti) => return Ok(FlowFile { assumption: None, ..kitti(&image)? }),
        Some(PngCoding::VirtualKitti) => return virtual_kitti(&image),
        Some(PngCoding::Tartanair) => return tartanair(&image),
        None => {}
    }
    let folder = |up: usize| path.ancestors().nth(up + 1).unwrap_or(&path);
    let name = |up: usize| folder(up).file_name().unwrap_or_default().to_string_lossy();
    let highest = |channel: usize| Plane::range([&image.channels[channel]]).1;
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    let direction = ["forward_flow", "backward_flow"].into_iter().find(|it| file.starts_with(it));
    // Estimates in KITTI's coding may lie in a copy of a dataset's tree, so the content must agree.
    if let Some(direction) = direction.filter(|_| highest(2) == 0.0) {
        kubric(&image, &folder(0).join(KUBRIC_RANGES), direction)
    } else if name(0).starts_with("flow_") && name(0).contains("cam_") && highest(0) <= 255.0 {
        tartanair(&image)
    } else if !["forwardFlow", "backwardFlow"].contains(&&*name(1)) && !name(2).ends_with("flowgt")
    {
        kitti(&image)
    } else if highest(2) > 255.0 || folder(2).join("rgb").is_dir() {
        virtual_kitti(&image)
    } else {
        Ok(FlowFile { assumption: Some(Assumption::KittiNotVirtual), ..kitti(&image)? })
    }
}

fn channels(bytes: &[u8]) -> Result<Image> {
    ensure!(bytes.starts_with(MAGIC), "wrong magic number: this is no PNG file");
    let image = picture::decode(bytes)?;
    ensure!(
        image.depth == Depth::Sixteen,
        "this is an 8-bit picture, perhaps a visualisation; KITTI flow is a 16-bit PNG with three \
         channels"
    );
    ensure!(
        image.channels.len() == 3,
        "this is a grey image, perhaps a disparity map; KITTI flow has three channels"
    );
    Ok(image)
}

fn sixty_fourths(code: f32) -> f32 {
    (code - 32768.0) / 64.0
}

/// Red and green as u and v, unknown where blue is 0.
fn flagged(image: &Image, component: impl Fn(usize, f32) -> f32) -> Flow {
    let [u, v] = [0, 1].map(|axis| {
        image.channels[axis].zip_map(&image.channels[2], |code, known| {
            if known == 0.0 { f32::NAN } else { component(axis, code) }
        })
    });
    Flow { u, v }
}

fn kitti(image: &Image) -> Result<FlowFile> {
    // Many values in the third channel mean a photograph, or channels in BGR order.
    let known = &image.channels[2];
    let (_, flag) = Plane::range([known]);
    ensure!(
        known.data().iter().all(|&value| value == 0.0 || value == flag)
            && (flag <= 255.0 || flag == 65535.0),
        "the third channel is not a 0/1 flag, so this is no KITTI flow; if OpenCV or TartanAir \
         wrote it, `fieldbench convert --from tartanair` reverses the channel order"
    );
    let flow = flagged(image, |_, code| sixty_fourths(code));
    Ok(FlowFile {
        assumption: (flag > 255.0).then_some(Assumption::KittiNotVirtual),
        ..flow.into()
    })
}

fn virtual_kitti(image: &Image) -> Result<FlowFile> {
    let reach = [image.size().width - 1, image.size().height - 1].map(|side| side as f64);
    Ok(flagged(image, |axis, code| ((2.0 * f64::from(code) / TOP - 1.0) * reach[axis]) as f32)
        .into())
}

fn tartanair(image: &Image) -> Result<FlowFile> {
    let [mask, v, u] = image.rgb();
    ensure!(
        Plane::range([mask]).1 <= 255.0,
        "the red channel is no mask, so this is no TartanAir flow"
    );
    let flow = Flow { u: u.map(sixty_fourths), v: v.map(sixty_fourths) };
    Ok(FlowFile { occluded: Some(mask.map(|code| code != 0.0)), ..flow.into() })
}

fn kubric(image: &Image, ranges: &Path, direction: &str) -> Result<FlowFile> {
    ensure!(ranges.exists(), "this is Kubric's flow, whose scale needs {KUBRIC_RANGES} beside it");
    let (low, high) = text::read_with(ranges, |text| {
        let ranges: serde_json::Value = serde_json::from_str(&text)?;
        let range = ranges[direction]["min"].as_f64().zip(ranges[direction]["max"].as_f64());
        range
            .filter(|(low, high)| low <= high)
            .with_context(|| format!("it has no range from min to max under {direction}"))
    })?;
    let value = |code: f32| (low + f64::from(code) / TOP * (high - low)) as f32;
    Ok(Flow { u: image.channels[1].map(value), v: image.channels[0].map(value) }.into())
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
    picture::encode_png(&Image { channels, depth: Depth::Sixteen })
}
