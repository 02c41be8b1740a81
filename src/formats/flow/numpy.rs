//! Flow as NumPy arrays, alone in `.npy` or among others in `.npz`.

use super::{ARRAY, FlowFile};
use crate::formats::npy::{self, Array};
use crate::formats::{disk, npz};
use crate::model::{Flow, Mask, Size};
use anyhow::{Result, bail, ensure};
use std::fs::File;
use std::io::Cursor;
use std::path::Path;

/// What forward flow is called in an archive that has more.
const FORWARD: [&str; 5] = ["flow_fwd", "forward_flow", "flow_forward", "flow_fw", ARRAY];
/// TartanAir's mask of the pixels that both frames show.
const COVISIBLE: &str = "covisible_mask_fwd";

pub fn vet(file: File, length: usize) -> Result<()> {
    vet_shape(&Array::shape_of(file, length)?)
}

/// The two longest axes span the picture, and the others hold one vector at most.
fn vet_shape(shape: &[usize]) -> Result<()> {
    let mut axes = shape.to_vec();
    axes.sort_unstable();
    if let [ref others @ .., short, long] = axes[..] {
        ensure!(others.iter().product::<usize>() <= 2, wrong_shape(shape));
        Size::checked(long as u64, short as u64)?;
    }
    Ok(())
}

fn wrong_shape(shape: &[usize]) -> String {
    format!("the array's shape is {shape:?}; flow must be H×W×2 or 2×H×W")
}

pub fn decode(bytes: &[u8]) -> Result<FlowFile> {
    Ok(vectors(Array::parse(bytes)?)?.into())
}

fn require_floats(array: &Array) -> Result<()> {
    ensure!(
        array.holds_floats(),
        "the array holds integers; flow must be float16, float32 or float64"
    );
    Ok(())
}

fn vectors(mut array: Array) -> Result<Flow> {
    require_floats(&array)?;
    array.squeeze(3);
    let (rows, components) = match array.shape[..] {
        [2, width, 2] if width != 2 => {
            bail!("the shape 2×{width}×2 could be H×W×2 or 2×H×W; save it as .flo")
        }
        [_, _, 2] => (0, 2),
        [2, _, _] => (1, 0),
        _ => bail!(wrong_shape(&array.shape)),
    };
    Ok(Flow {
        u: array.plane(rows, &[(components, 0)])?,
        v: array.plane(rows, &[(components, 1)])?,
    })
}

/// Any element that is not 0 is set.
pub fn read_mask(path: &Path) -> Result<Mask> {
    disk::read_with(path, |bytes| Ok(Array::parse(bytes)?.into_plane()?.map(|it| it != 0.0)))
}

/// The one array that holds the vectors, or the two that hold u and v.
fn flow_arrays(names: &[String]) -> Result<Vec<&str>> {
    let has = |wanted: &str| names.iter().any(|name| name == wanted);
    Ok(match (FORWARD.into_iter().find(|name| has(name)), names) {
        (Some(name), _) => vec![name],
        _ if has("u") && has("v") => vec!["u", "v"],
        (_, [only]) if !["bw", "back"].iter().any(|word| only.contains(word)) => vec![only],
        _ => bail!(
            "none of its arrays ({}) is known to be the forward flow; call that one flow",
            names.join(", ")
        ),
    })
}

/// From the headers of its arrays.
pub fn is_flow_archive(path: &Path) -> bool {
    let holds_flow = || {
        let mut archive = npz::Archive::open(File::open(path)?)?;
        let names = archive.names.clone();
        Ok(match flow_arrays(&names)?[..] {
            [single] => archive.shape(single)?.contains(&2),
            _ => true,
        })
    };
    disk::decoding(path, holds_flow).unwrap_or(false)
}

pub fn vet_archive(file: File, _: usize) -> Result<()> {
    let mut archive = npz::Archive::open(file)?;
    let names = archive.names.clone();
    flow_arrays(&names)?.into_iter().try_for_each(|name| vet_shape(&archive.shape(name)?))
}

pub fn decode_archive(bytes: &[u8]) -> Result<FlowFile> {
    ensure!(bytes.starts_with(b"PK"), "wrong magic number: this is no .npz file");
    let mut archive = npz::Archive::open(Cursor::new(bytes))?;
    let names = archive.names.clone();
    // A small file may unpack to any size.
    let mut array =
        |name: &str| vet_shape(&archive.shape(name)?).and_then(|()| archive.array(name));
    let flow = match flow_arrays(&names)?[..] {
        [u, v] => {
            let [u, v] = [array(u)?, array(v)?]
                .map(|array| require_floats(&array).and_then(|()| array.into_plane()));
            Flow { u: u?, v: v? }
        }
        ref single => vectors(array(single[0])?)?,
    };
    let occluded = match names.iter().any(|name| name == COVISIBLE) {
        true => Some(array(COVISIBLE)?.into_plane()?.map(|is_seen| is_seen == 0.0)),
        false => None,
    };
    let mut sizes = [flow.v.size()].into_iter().chain(occluded.as_ref().map(Mask::size));
    ensure!(sizes.all(|size| size == flow.size()), "its arrays differ in size");
    Ok(FlowFile { occluded, ..flow.into() })
}

pub fn encode(flow: &Flow) -> Result<Vec<u8>> {
    npy::encode(&[flow.height(), flow.width(), 2], super::interleaved(flow))
}

pub fn encode_archive(flow: &Flow) -> Result<Vec<u8>> {
    npz::encode(&[(ARRAY, encode(flow)?)])
}
