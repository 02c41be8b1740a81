//! Flow as NumPy arrays.

use crate::formats::npy::{Array, encode};
use crate::model::Flow;
use anyhow::{Result, bail, ensure};

pub fn decode_flow(bytes: &[u8]) -> Result<Flow> {
    let mut array = Array::parse(bytes)?;
    ensure!(
        array.holds_floats(),
        "the array holds integers; flow must be float16, float32 or float64"
    );
    array.squeeze(3);
    let (rows, components) = match array.shape[..] {
        [2, width, 2] if width != 2 => {
            bail!("the shape 2×{width}×2 could be H×W×2 or 2×H×W; save it as .flo")
        }
        [_, _, 2] => (0, 2),
        [2, _, _] => (1, 0),
        _ => bail!("the array's shape is {:?}; flow must be H×W×2 or 2×H×W", array.shape),
    };
    Ok(Flow {
        u: array.plane(rows, &[(components, 0)])?,
        v: array.plane(rows, &[(components, 1)])?,
    })
}

pub fn encode_flow(flow: &Flow) -> Result<Vec<u8>> {
    let vectors = flow.u.data().iter().zip(flow.v.data());
    let values =
        vectors.flat_map(|(&u, &v)| if Flow::is_known(u, v) { [u, v] } else { [f32::NAN; 2] });
    encode(&[flow.height(), flow.width(), 2], values)
}
