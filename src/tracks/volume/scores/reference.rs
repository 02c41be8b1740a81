//! The optical model in 64-bit floats, at a step so small that halving it changes nothing. It
//! shares no code with the methods.

use super::Errors;
use crate::formats::disk;
use crate::model::Grid;
use crate::tracks::volume::item::camera::Rays;
use crate::tracks::volume::item::scene::{Rendering, Scene};
use crate::tracks::volume::item::transfer::Transfer;
use anyhow::{Result, bail};
use glam::{DVec3, Vec4};
use rayon::prelude::*;
use std::path::Path;

/// Raise it, and the track's scoring version, when the pictures change.
const VERSION: u32 = 1;
const STEPS: [f64; 6] = [1. / 8., 1. / 16., 1. / 32., 1. / 64., 1. / 128., 1. / 256.];
const CONVERGED_MEAN: f64 = 0.15;
const CONVERGED_LARGEST: f64 = 1.0;

#[derive(Debug, PartialEq)]
pub struct Reference {
    pub pictures: Vec<Rendering>,
    pub step: f64,
    /// From the pictures at twice the step: root mean square, 99th percentile and largest.
    pub difference: [f64; 3],
}

impl Reference {
    pub fn converge(scene: &Scene, views: &[Rays]) -> Result<Self> {
        let draw = |step| Vec::from_iter(views.iter().map(|rays| picture(scene, rays, step)));
        let (mut coarser, mut difference) = (draw(STEPS[0]), [0.0; 3]);
        for &step in &STEPS[1..] {
            let pictures = draw(step);
            difference = Errors::between(&coarser, &pictures).statistics().unwrap_or_default();
            if difference[0] < CONVERGED_MEAN && difference[2] <= CONVERGED_LARGEST {
                return Ok(Self { pictures, step, difference });
            }
            coarser = pictures;
        }
        bail!(
            "the reference has not converged at a step of 1/256, where it still changes by {:.2} \
             on average and by up to {:.2}; widen or lower the sharpest peak",
            difference[0],
            difference[2]
        )
    }

    /// `inputs` is a hash of the item. What cannot be read or written is only computed again.
    pub fn cached(scene: &Scene, views: &[Rays], cache: &Path, inputs: &str) -> Result<Self> {
        let key = format!("{VERSION} {inputs} {:?} {:?} {views:?}", scene.range, scene.peaks);
        let folder = cache.join("references");
        let file = folder.join(&blake3::hash(key.as_bytes()).to_hex()[..32]);
        if let Some(known) = std::fs::read(&file).ok().and_then(|bytes| Self::decode(&bytes, views))
        {
            return Ok(known);
        }
        let reference = Self::converge(scene, views)?;
        let _ = disk::create_folder(&folder)
            .and_then(|()| disk::write_whole(&file, &reference.encode()));
        Ok(reference)
    }

    /// The step, the differences, the pixels, and a hash of all those.
    fn encode(&self) -> Vec<u8> {
        let pixels = self.pictures.iter().flat_map(|picture| picture.data());
        let numbers = [self.step].into_iter().chain(self.difference);
        let mut bytes = Vec::from_iter(numbers.flat_map(f64::to_le_bytes));
        bytes.extend(pixels.flat_map(Vec4::to_array).flat_map(f32::to_le_bytes));
        bytes.extend(*blake3::hash(&bytes).as_bytes());
        bytes
    }

    fn decode(bytes: &[u8], views: &[Rays]) -> Option<Self> {
        let (bytes, hash) = bytes.split_last_chunk::<32>()?;
        let (head, pixels) =
            bytes.split_first_chunk::<32>().filter(|_| blake3::hash(bytes) == *hash)?;
        let [step, difference @ ..]: [f64; 4] =
            std::array::from_fn(|index| f64::from_le_bytes(head.as_chunks().0[index]));
        let mut pixels = pixels.as_chunks::<4>().0.as_chunks::<4>().0.iter();
        let picture = |rays: &Rays| {
            let own = pixels.by_ref().take(rays.size.pixels());
            let own = Vec::from_iter(own.map(|pixel| Vec4::from(pixel.map(f32::from_le_bytes))));
            (own.len() == rays.size.pixels()).then(|| Grid::new(rays.size, own))
        };
        Some(Self { pictures: views.iter().map(picture).collect::<Option<_>>()?, step, difference })
    }
}

pub fn picture(scene: &Scene, rays: &Rays, step: f64) -> Rendering {
    let transfer = scene.transfer();
    let pixel = |index| integrate(scene, &transfer, rays.at(index), step);
    Grid::new(rays.size, (0..rays.size.pixels()).into_par_iter().map(pixel).collect())
}

/// Where the ray enters and leaves what the six faces and the clip plane enclose.
fn chord(scene: &Scene, origin: DVec3, direction: DVec3) -> Option<(f64, f64)> {
    let extent = scene.volume.lattice.extent();
    let faces = DVec3::AXES.into_iter().flat_map(|axis| [(-axis, 0.0), (axis, axis.dot(extent))]);
    let (mut near, mut far) = (0.0, f64::INFINITY);
    for (normal, limit) in faces.chain(scene.clip.map(|clip| (clip.truncate(), clip.w))) {
        let (room, approach) = (limit - normal.dot(origin), normal.dot(direction));
        if approach > 0.0 {
            far = far.min(room / approach);
        } else if approach < 0.0 {
            near = (room / approach).max(near);
        } else if room < 0.0 {
            return None;
        }
    }
    (near < far).then_some((near, far))
}

fn integrate(
    scene: &Scene,
    transfer: &Transfer,
    (origin, direction): (DVec3, DVec3),
    step: f64,
) -> Vec4 {
    let Some((near, far)) = chord(scene, origin, direction) else { return Vec4::ZERO };
    let (lattice, length) = (&scene.volume.lattice, far - near);
    let [width, height, _] = lattice.sides;
    let (entry, along) =
        ((origin + near * direction) / lattice.pitch(), direction / lattice.pitch());
    let last_cell = DVec3::from(lattice.sides.map(|side| side as f64 - 2.0));
    let segment = |index: usize| {
        let own = step.min(length - index as f64 * step);
        (entry + along * (index as f64 * step + own / 2.0), own)
    };
    let (count, mut index) = ((length / step).ceil() as usize, 0);
    let (mut light, mut transmittance) = (DVec3::ZERO, 1.0);
    while index < count {
        // All segments whose middles lie in one cell share its corners.
        let cell = segment(index).0.floor().clamp(DVec3::ZERO, last_cell);
        let exits = (0..3)
            .filter(|&axis| along[axis] != 0.0)
            .map(|axis| (cell[axis] + f64::from(along[axis] > 0.0) - entry[axis]) / along[axis]);
        let exit = exits.fold(length, f64::min);
        let end = ((exit / step - 0.5).ceil() as usize).clamp(index + 1, count);
        let first = (cell.z as usize * height + cell.y as usize) * width + cell.x as usize;
        let corners: [f64; 8] = std::array::from_fn(|corner| {
            scene.share(
                first + (corner & 1) + (corner >> 1 & 1) * width + (corner >> 2) * width * height,
            )
        });
        // Between its corners' values, a cell that meets no peak adds exactly nothing.
        let (low, high) =
            corners.iter().fold((1.0, 0.0), |(low, high), it| (it.min(low), it.max(high)));
        for (place, own) in (index..end).take_while(|_| transfer.meets(low, high)).map(segment) {
            let (color, opacity) = transfer.classify(trilinear(&corners, place - cell));
            if opacity > 0.0 {
                let passed = (1.0 - opacity).powf(own.max(0.0));
                light += transmittance * (1.0 - passed) * color;
                transmittance *= passed;
            }
        }
        index = end;
    }
    light.extend(1.0 - transmittance).as_vec4()
}

#[inline]
fn trilinear(corners: &[f64; 8], at: DVec3) -> f64 {
    let mix = |from: f64, to: f64, share: f64| from + (to - from) * share;
    let row = |first: usize| mix(corners[first], corners[first + 1], at.x);
    mix(mix(row(0), row(2), at.y), mix(row(4), row(6), at.y), at.z)
}
