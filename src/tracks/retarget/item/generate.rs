//! The sensor that renders a scene from a stereo rig, and from the cameras that it should become.

use super::description::{Description, MOST_TARGETS, TargetEntry, is_fit_name};
use crate::camera::{Camera, Lens, LensModel};
use crate::datasets::generate::Recording;
use crate::datasets::recipe::{Fields, Sensor, SensorType, sensor};
use crate::formats::{self, disk, map};
use crate::gpu::Gpu;
use crate::render::{
    Geometry, IntensitySensor, Object, Scene, Spectrum, Tracer, Trajectory, seeded,
};
use crate::tracks::retarget::geometry::{Eye, Rig, SHARES, Viewing};
use crate::tracks::retarget::layouts::FOLDER;
use anyhow::Result;
use glam::DVec3;
use std::sync::Arc;

pub const RIGS: SensorType = SensorType { name: "retarget", read };

/// The scene's camera is the middle of the shot's rig.
struct Rigs {
    sensor: IntensitySensor,
    baseline: f64,
    convergence: f64,
    shares: Vec<f64>,
    displays: Vec<(String, Rig)>,
}

fn read(fields: &Fields) -> Result<Box<dyn Sensor>> {
    let sensor = sensor::intensity(fields, Spectrum::Rgb, sensor::still_sampling(fields)?)?;
    let mut shares = fields.read("shares", vec![0.5], |it| it.numbers(it.list()?.len(), SHARES))?;
    shares.sort_by(f64::total_cmp);
    shares.dedup();
    let mut displays: Vec<(String, Rig)> = Vec::new();
    for value in fields.table("displays")?.entries() {
        let name = value.key;
        let is_taken = displays.iter().any(|(other, _)| other.eq_ignore_ascii_case(name));
        if !is_fit_name(name) || is_taken || shares.iter().any(|&it| name == share_name(it)) {
            return Err(value.error("a display needs a name of its own: letters, digits, - and _"));
        }
        displays.push((name.into(), value.text()?.parse().map_err(|cause| value.error(cause))?));
    }
    if !(1..=MOST_TARGETS).contains(&(shares.len() + displays.len())) {
        return Err(fields.error(format!("it takes 1 to {MOST_TARGETS} shares and displays")));
    }
    Ok(Box::new(Rigs {
        sensor,
        baseline: fields.number("baseline", 0.065, 1e-4..=1e3)?,
        convergence: fields.number("convergence", 4.0, 1e-3..=1e4)?,
        shares,
        displays,
    }))
}

fn share_name(share: f64) -> String {
    format!("k{share}").replace("k-", "k-minus-")
}

impl Sensor for Rigs {
    /// The steps of its progress.
    fn images(&self) -> usize {
        2 + self.shares.len() + 2 * self.displays.len()
    }

    fn target(
        &self,
        camera: &Camera,
        _: &Trajectory,
        _: u64,
    ) -> Result<Option<Object>, &'static str> {
        let (lens, size) = (camera.lens(), camera.size);
        let [fx, fy, cx, cy] = lens.matrix();
        let is_middle =
            |centre: f64, length: usize| (2.0 * centre + 1.0 - length as f64).abs() < 1e-6;
        let is_plain = lens.model == LensModel::Pinhole && fx == fy;
        match is_plain && is_middle(cx, size.width) && is_middle(cy, size.height) {
            true => Ok(None),
            false => Err("a sensor of type retarget needs a camera that is given by its fov, \
                          without distortion, and for --small of even width and height"),
        }
    }

    fn record(&self, recording: &Recording) -> Result<()> {
        let (scene, name) = (&recording.shot.scene, &recording.shot.name);
        let width = self.convergence * scene.lens.size.width as f64 / scene.lens.lens().focal().x;
        let shot = Rig { baseline: self.baseline, width, distance: self.convergence };
        let folder = recording.root.join(FOLDER).join(name);
        disk::create_folder(&folder)?;
        // Gives the names of the picture and of its disparity.
        let take = |stem: &str, rig: Rig, offset: f64| -> Result<(String, String)> {
            let (picture, disparity) = (format!("{stem}.png"), format!("{stem}-disparity.npy"));
            let seen = Arc::new(from_camera(scene, shot, rig, offset)?);
            let tracer = Tracer::new(Gpu::shared()?, &seen, self.sensing())?;
            let mut planes = self.sensor.expose_all(&tracer, 0.0)?;
            self.sensor
                .add_noise(&mut planes, &mut seeded(scene.seed, &format!("noise/{name}/{stem}")));
            formats::write_image(&folder.join(&picture), &self.sensor.digitise(&planes))?;
            let stored = Geometry::at(&tracer, 0.0)?.depth().map(|depth| {
                let depth = f64::from(depth) + shot.distance - rig.distance;
                let pixels = -shot.disparity_at(depth) * scene.lens.size.width as f64;
                if depth > 0.0 { pixels as f32 } else { f32::NAN }
            });
            let path = folder.join(&disparity);
            disk::write_whole(&path, &map::encode(&path, &stored, 1.0)?)?;
            recording.advance();
            Ok((picture, disparity))
        };
        let take_both = |prefix: &str, rig: Rig| -> Result<(Vec<String>, Vec<String>)> {
            let of = |eye: Eye| take(&format!("{prefix}{}", eye.name()), rig, eye.offset());
            Eye::BOTH.into_iter().map(of).collect()
        };

        let (inputs, disparity) = take_both("", shot)?;
        let mut targets = Vec::new();
        for &share in &self.shares {
            let name = share_name(share);
            let (view, disparity) = take(&name, shot, share - 0.5)?;
            let (views, disparity) = (vec![view], vec![disparity]);
            targets.push(TargetEntry { name, share: Some(share), display: None, views, disparity });
        }
        for (name, display) in self.displays.clone() {
            let rig = Viewing { shot, display }.ideal_rig();
            let (views, disparity) = take_both(&format!("{name}-"), rig)?;
            let display = Some(display.to_string());
            targets.push(TargetEntry { name, share: None, display, views, disparity });
        }
        let (left, right) = (inputs[0].clone(), inputs[1].clone());
        Description { left, right, disparity, scale: None, shot: Some(shot.to_string()), targets }
            .write(&folder)
    }
}

/// The scene from `offset` baselines beside the middle of `rig`. The frustum is shifted, never
/// turned, to frame the shot's window.
fn from_camera(scene: &Scene, shot: Rig, rig: Rig, offset: f64) -> Result<Scene> {
    let (size, right) = (scene.lens.size, offset * rig.baseline);
    let (centre, per_metre) = (scene.lens.lens().centre(), size.width as f64 / shot.width);
    let focal = per_metre * rig.distance;
    let matrix = [focal, focal, centre.x + per_metre * right, centre.y];
    let mut seen = scene.clone();
    seen.lens = Camera::new(size, Lens::new(LensModel::Pinhole, matrix, &[])?);
    let step = DVec3::new(right, 0.0, rig.distance - shot.distance);
    let step = scene.camera.at(0.0).transform_vector3(step);
    seen.camera.position.keys.iter_mut().for_each(|key| key.value += step);
    Ok(seen)
}
