//! A continuous-wave Time-of-Flight camera, from the power of its light to the charge in its
//! pixels, after Lambers et al. (2015) and Bulczak et al. (2018).

use super::sampling::{Sample, SamplePlace};
use super::tracer::{BOUNCES_AT_ONCE, Bounce, Tracer, View};
use super::{PixelMask, Sampling};
use crate::camera::tof::{LIGHT_SPEED, PHASES, unambiguous_range};
use crate::model::{Grid, Plane};
use anyhow::Result;
use glam::{DVec2, DVec3};
use rand::{RngExt, rngs::ChaCha8Rng};
use rand_distr::Poisson;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

/// In joule seconds.
const PLANCK: f64 = 6.626_070_15e-34;
/// The square wave keeps the light on half of the time.
const DUTY_CYCLE: f64 = 0.5;

#[derive(Clone, Debug)]
pub struct TofSensor {
    pub sampling: Sampling,
    pub megahertz: f64,
    pub watts: f64,
    /// The full opening of the light's cone.
    pub light_degrees: f64,
    pub wavelength_nm: f64,
    pub f_number: f64,
    pub pixel_pitch_um: f64,
    pub exposure_ms: f64,
    pub quantum_efficiency: f64,
    /// How well a pixel tells the two half periods apart, from 0 to 1.
    pub contrast: f64,
    pub mask: PixelMask,
    /// Neighbours share their readout circuits, so A and B each collect from two masked strips of
    /// half a pixel's width, and have only one in common.
    pub single_readout: bool,
    pub vignetting: bool,
    pub flying_pixels: bool,
    pub motion_between_phases: bool,
    pub shot_noise: bool,
    /// For single-bounce multipath; 0 turns it off.
    pub virtual_lights: usize,
}

/// The electrons that light frees during one exposure in the areas that A and B are read from:
/// their number, and that times the mean cosine and sine of the light's phase.
pub struct Exposure([Grid<DVec3>; 2]);

impl TofSensor {
    pub fn expose(&self, tracer: &Tracer, time: f64) -> Result<Exposure> {
        let strip = |width: f64, centre: f64| {
            let place = |(offset, share): SamplePlace| {
                let offset = DVec2::new(offset.x * width + centre, offset.y);
                (if self.flying_pixels { offset } else { DVec2::ZERO }, share * width)
            };
            let spots: Vec<SamplePlace> =
                self.sampling.masked_spots(&self.mask).into_iter().map(place).collect();
            self.electrons(tracer, &spots, time)
        };
        if self.single_readout {
            let middle = strip(0.5, 0.0)?;
            let sides = [strip(0.5, -0.5)?, strip(0.5, 0.5)?];
            return Ok(Exposure(sides.map(|side| side.zip_map(&middle, |a, b| a + b))));
        }
        let whole = strip(1.0, 0.0)?;
        Ok(Exposure([whole.clone(), whole]))
    }

    /// Charge A less charge B, in electrons. With `random`, and if it is on, each has its shot
    /// noise.
    pub fn phase_image(
        &self,
        exposure: &Exposure,
        phase: usize,
        mut random: Option<&mut ChaCha8Rng>,
    ) -> Plane {
        debug_assert!(phase < PHASES);
        let (sine, cosine) = (phase as f64 * FRAC_PI_2).sin_cos();
        let mut charge = |electrons: DVec3, sign: f64| {
            let mean = (electrons.x
                + sign * self.contrast * (cosine * electrons.y - sine * electrons.z))
                / 2.0;
            match (random.as_mut().filter(|_| self.shot_noise), Poisson::new(mean)) {
                (Some(random), Ok(counts)) => random.sample(counts),
                _ => mean,
            }
        };
        let [a, b] = &exposure.0;
        Plane::from_fn(a.size(), |x, y| (charge(a.at(x, y), 1.0) - charge(b.at(x, y), -1.0)) as f32)
    }

    fn cone_cosine(&self) -> f64 {
        (self.light_degrees.to_radians() / 2.0).cos()
    }

    fn solid_angle(&self) -> f64 {
        TAU * (1.0 - self.cone_cosine())
    }

    fn electrons(&self, tracer: &Tracer, spots: &[SamplePlace], time: f64) -> Result<Grid<DVec3>> {
        let samples =
            self.sampling.samples(spots, time, self.virtual_lights.div_ceil(BOUNCES_AT_ONCE));
        let area: f64 = spots.iter().map(|(_, share)| share).sum();
        let view = |(index, &sample): (usize, &Sample)| {
            let mut view = tracer.view(sample, 0, self.sampling.per_side);
            view.cycles_per_metre = (0.5 / unambiguous_range(self.megahertz)) as f32;
            view.cone_cosine = self.cone_cosine() as f32;
            view.vignetting = self.vignetting.into();
            // Each sample brings its part of the virtual lights, which then shine for the whole
            // pixel.
            let lights = (index..self.virtual_lights).step_by(samples.len());
            self.place_virtual_lights(tracer, sample.time, lights, area / sample.weight, &mut view)
                .map(|()| view)
        };
        let radiance = tracer.expose(samples.iter().enumerate().map(view))?;

        let intensity = self.watts / self.solid_angle();
        let lens = FRAC_PI_4 / self.f_number.powi(2);
        let joules = intensity
            * lens
            * (self.pixel_pitch_um * 1e-6).powi(2)
            * self.exposure_ms
            * 1e-3
            * DUTY_CYCLE;
        let electrons =
            joules * self.quantum_efficiency * self.wavelength_nm * 1e-9 / (PLANCK * LIGHT_SPEED);
        Ok(radiance.map(|[amount, cosine, sine, _]| {
            glam::Vec3::new(amount, cosine, sine).as_dvec3() * electrons
        }))
    }

    /// The lights lie where a spiral of evenly spread rays through the light's cone meets the
    /// scene.
    fn place_virtual_lights(
        &self,
        tracer: &Tracer,
        time: f64,
        indices: impl Iterator<Item = usize>,
        gain: f64,
        view: &mut View,
    ) -> Result<()> {
        let golden_angle = PI * (3.0 - 5f64.sqrt());
        let solid_angle = self.solid_angle() / self.virtual_lights as f64;
        let direction = |index: usize| {
            let along = 1.0 - (index as f64 + 0.5) * solid_angle / TAU;
            (DVec2::from_angle(index as f64 * golden_angle) * (1.0 - along * along).sqrt())
                .extend(along)
        };
        let directions: Vec<DVec3> = indices.map(direction).collect();
        for (hit, direction) in
            tracer.probe(time, &directions, solid_angle.sqrt())?.into_iter().zip(directions)
        {
            let Some(hit) = hit else { continue };
            view.bounces[view.bounce_count as usize] = Bounce {
                position: ((direction + 1e-4 * hit.normal) * hit.distance).as_vec3().into(),
                range: hit.distance as f32,
                normal: hit.normal.as_vec3().into(),
                area: (solid_angle * hit.distance.powi(2)
                    / hit.normal.dot(direction).abs().max(0.1)) as f32,
                intensity: [(gain * solid_angle * hit.reflectance / PI) as f32; 4],
            };
            view.bounce_count += 1;
        }
        Ok(())
    }
}
