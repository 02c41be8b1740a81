//! What makes a set-up unusable, and what is merely suspect.

use super::{Head, LONGEST_SIDE, MOST_PIXELS, MOST_WINDOWS, Setup, Window};
use anyhow::{Result, ensure};
use glam::DVec3;
use std::collections::HashMap;

const ORDER: &str = "bottom left, bottom right and top left, as the observer sees them";
/// Degrees from a right angle.
const MOST_SKEW: f64 = 0.1;
/// Metres. A nearer eye is on the plane.
const LEAST_DISTANCE: f64 = 1e-6;

impl Window {
    fn fault_of_shape(&self) -> Option<String> {
        let (size, [across, up]) = (self.size, self.screen.edges());
        let angle = across.cross(up).length().atan2(across.dot(up)).to_degrees();
        if size.width.max(size.height) > LONGEST_SIDE || size.pixels() > MOST_PIXELS {
            Some(format!(
                "its size {size} is over the limit of {LONGEST_SIDE} a side and {MOST_PIXELS} pixels"
            ))
        } else if self.screen.sides().min_element() < 1e-6 || !(1e-3..180.0 - 1e-3).contains(&angle)
        {
            Some("its corners are in a line".into())
        } else {
            ((angle - 90.0).abs() > MOST_SKEW).then(|| {
                format!(
                    "the angle at its bottom left is {angle:.2}°, over {MOST_SKEW}° from square; \
                     unless that is mismeasured, its corners are swapped: they are {ORDER}"
                )
            })
        }
    }
}

impl Setup {
    /// At the design position and along the path.
    pub fn vet(&self) -> Result<()> {
        self.vet_at(&[(self.design, "at the design position".into())])?;
        self.vet_at(&self.times().map(|time| (self.head_at(time), format!("at {time:.3} s"))))
    }

    /// Names all faults, each with its window. A head comes with the words that say when it is.
    pub fn vet_at(&self, heads: &[(Head, String)]) -> Result<()> {
        let count = self.windows.len();
        ensure!(
            (1..=MOST_WINDOWS).contains(&count),
            "a set-up has 1 to {MOST_WINDOWS} windows, and this has {count}"
        );
        let (mut files, mut faults) = (HashMap::new(), Vec::new());
        for (index, window) in self.windows.iter().enumerate() {
            let names = window.files().into_iter().map(|file| file.to_lowercase());
            let earlier =
                names.chain([window.name.clone()]).filter_map(|it| files.insert(it, index));
            let twin = earlier.min().filter(|&it| it != index).map(|it| &self.windows[it].name);
            let fault = twin.map(|name| format!("its name is too like the earlier '{name}'"));
            let fault = fault
                .or_else(|| window.fault_of_shape())
                .or_else(|| heads.iter().find_map(|(head, when)| self.blind(window, *head, when)));
            faults.extend(fault.map(|fault| format!("window '{}': {fault}", window.name)));
        }
        ensure!(faults.is_empty(), "{}", faults.join(". "));
        Ok(())
    }

    fn blind(&self, window: &Window, head: Head, when: &str) -> Option<String> {
        let distance = |eye| window.screen_at(head).distance(self.eye(eye, head));
        let least = window.output.eyes().into_iter().map(distance).fold(f64::INFINITY, f64::min);
        let place = match least {
            LEAST_DISTANCE.. => return None,
            _ if least > -LEAST_DISTANCE => "on".into(),
            _ => format!("{:.3} m behind", -least),
        };
        let is_always = window.screen_at(self.design).distance(self.design.position) <= 0.0;
        let hint = format!(", which often means swapped corners: they are {ORDER}");
        Some(format!("{when} an eye is {place} its screen{}", if is_always { &hint } else { "" }))
    }

    /// Of a set-up without faults.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for window in &self.windows {
            let (name, sides, size) = (&window.name, window.screen.sides(), window.size);
            let (width, height) = (sides.x / size.width as f64, sides.y / size.height as f64);
            if (width / height - 1.0).abs() > 0.01 {
                let [width, height] = [width, height].map(|metres| 1e3 * metres);
                warnings.push(format!(
                    "window '{name}': its pixels are not square, but {width:.3} by {height:.3} mm"
                ));
            }
            if window.screen.axes().y_axis.dot(DVec3::Y) < -0.9 {
                warnings.push(format!("window '{name}': it is upside down; corners are {ORDER}"));
            }
        }
        warnings
    }
}
