//! The editor's keys, and what each changes.

use super::{Mode, TransferEditor};
use crate::tracks::editor::KeyCode::{self, BackTab, Char, Down, Left, Right, Tab, Up};
use crate::tracks::editor::{Keys, keys};
use crate::tracks::volume::item::camera::Viewpoint;
use crate::tracks::volume::item::transfer::{COLORS, MOST_PEAKS, Peak};
use anyhow::{Context, Result, ensure};
use glam::DVec4;

#[rustfmt::skip]
pub const KEYS: &[Keys] = &[
    keys(&[Right, Left, Up, Down], "←→↑↓", "peak",   "move the peak, or its width"),
    keys(&[Char('w')],             "w",    "width",  "arrows: width, or place"),
    keys(&[Tab, BackTab],          "Tab",  "next",   "select the next peak"),
    keys(&[Char('l'), Char('h'), Char('j'), Char('k')], "hjkl", "turn", "turn the volume"),
    keys(&[Char('a')],             "a",    "add",    "add a peak"),
    keys(&[Char('d')],             "d",    "delete", "delete the peak"),
    keys(&[Char('m')],             "m",    "mute",   "mute the peak, or unmute it"),
    keys(&[Char('c')],             "c",    "colour", "the peak's next colour"),
    keys(&[Char('+'), Char('='), Char('-')], "+ -", "zoom", "zoom in, out"),
    keys(&[Char('p')],             "p",    "clip",   "a clip plane facing you; off"),
    keys(&[Char(']'), Char('[')],  "] [",  "plane",  "clip more, less"),
    keys(&[Char('L'), Char('H'), Char('J'), Char('K')], "HJKL", "", "shift the volume"),
    keys(&[Char('0')],             "0",    "",       "back to the usual view"),
];

const TURN: f64 = 10.0;
/// The clip plane crosses the volume's diagonal in this many steps.
const CLIP_STEPS: f64 = 50.0;

/// Keeps sums of steps short in the saved file.
fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

impl TransferEditor {
    pub(super) fn press(&mut self, key: KeyCode) -> Result<()> {
        let sign = if matches!(key, Left | Down | Char('h' | 'j' | 'H' | 'J' | '-' | '[')) {
            -1.0
        } else {
            1.0
        };
        let (count, view) = (self.scene.peaks.len(), &mut self.view);
        match key {
            // The side that faces the user follows the key.
            Char('h' | 'l') => {
                view.azimuth = rounded((view.azimuth - sign * TURN).rem_euclid(360.0))
            }
            Char('j' | 'k') => {
                view.elevation = rounded((view.elevation - sign * TURN).clamp(-90.0, 90.0))
            }
            Char('H' | 'L' | 'J' | 'K') => {
                let shift = &mut view.shift[usize::from(matches!(key, Char('J' | 'K')))];
                *shift = rounded((*shift + sign * 0.1 / view.zoom).clamp(-2.0, 2.0));
            }
            Char('+' | '=' | '-') => {
                view.zoom = rounded((view.zoom * 1.25f64.powf(sign)).clamp(0.1, 1000.0))
            }
            Char('0') => *view = Viewpoint { field: view.field, ..Viewpoint::default() },
            Char('p') if self.scene.clip.is_some() => self.scene.clip = None,
            Char('p') => self.scene.clip = Some(self.facing_plane()),
            Char('[' | ']') => self.move_plane(sign),
            Char('w') => {
                self.mode = if self.mode == Mode::Place { Mode::Width } else { Mode::Place }
            }
            Char('a') => self.add_peak()?,
            Tab => self.selected = (self.selected + 1) % count.max(1),
            BackTab => self.selected = (self.selected + count.max(1) - 1) % count.max(1),
            _ => self.change_peak(key, sign)?,
        }
        Ok(())
    }

    fn change_peak(&mut self, key: KeyCode, sign: f64) -> Result<()> {
        let peak =
            self.scene.peaks.get_mut(self.selected).context("There is no peak; a adds one")?;
        match key {
            Char('d') => {
                self.scene.peaks.remove(self.selected);
                self.selected = self.selected.min(self.scene.peaks.len().saturating_sub(1));
            }
            Char('m') => peak.enabled = !peak.enabled,
            Char('c') => {
                let place = COLORS.iter().position(|(_, color)| *color == peak.color.bytes());
                peak.color = COLORS[place.map_or(0, |place| (place + 1) % COLORS.len())].1.into();
            }
            _ if self.mode == Mode::Width => {
                let change = if matches!(key, Left | Right) { 0.002 } else { 0.01 };
                let (least, most) = (peak.width.min(0.002), peak.width.max(1.0));
                peak.width = rounded(peak.width + sign * change).clamp(least, most);
            }
            Left | Right => peak.center = rounded(peak.center + sign * 0.01).clamp(0.0, 1.0),
            _ => {
                // Faint peaks need finer steps, as their opacity adds up over many voxels.
                let steps = [(0.02, 0.002), (0.1, 0.01)];
                let finer = steps.into_iter().find(|(below, _)| peak.height + sign * 1e-6 < *below);
                peak.height =
                    rounded(peak.height + sign * finer.map_or(0.05, |it| it.1)).clamp(0.0, 1.0);
            }
        }
        Ok(())
    }

    /// As far as can be from the others, in a colour that none has.
    fn add_peak(&mut self) -> Result<()> {
        let peaks = &mut self.scene.peaks;
        ensure!(peaks.len() < MOST_PEAKS, "There can be {MOST_PEAKS} peaks at most");
        let room = |&place: &f64| {
            peaks
                .iter()
                .map(|peak| (peak.center - place).abs())
                .fold(place.min(1.0 - place), f64::min)
        };
        let center =
            (1..20).map(|step| f64::from(step) / 20.0).max_by(|a, b| room(a).total_cmp(&room(b)));
        let unused =
            COLORS.iter().find(|(_, color)| peaks.iter().all(|it| it.color.bytes() != *color));
        peaks.push(Peak::new(
            center.unwrap_or(0.5),
            0.05,
            0.1,
            unused.unwrap_or(&COLORS[0]).1.into(),
        ));
        self.selected = peaks.len() - 1;
        Ok(())
    }

    /// It cuts away the half that is nearer to the eye.
    fn facing_plane(&self) -> DVec4 {
        let lattice = &self.scene.volume.lattice;
        let normal = self.view.directions(lattice)[2].map(rounded);
        normal.extend(rounded(normal.dot(lattice.extent() / 2.0)))
    }

    fn move_plane(&mut self, sign: f64) {
        let plane = self.scene.clip.unwrap_or_else(|| self.facing_plane());
        let (normal, half) = (plane.truncate(), self.scene.volume.lattice.extent() / 2.0);
        let (middle, reach) = (normal.dot(half), normal.abs().dot(half));
        let moved = plane.w - sign * 2.0 * normal.length() * half.length() / CLIP_STEPS;
        self.scene.clip = Some(plane.with_w(rounded(moved.clamp(middle - reach, middle + reach))));
    }
}
