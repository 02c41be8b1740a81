//! Where a camera goes, and for which tool.

use crate::camera::{Approximation, Camera, Lens};
use crate::formats::camera::rig::{self, Member};
use crate::formats::camera::{Dialect, encode};
use crate::formats::{extension, output};
use crate::model::Size;
use crate::model::text::Usage;
use crate::tracks::{Host, Verdict};
use anyhow::{Context, Result, ensure};
use std::path::PathBuf;

pub const PURPOSE: &str = "a camera file";
const NEAREST: &str = "nearest";

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct Target {
    /// The tool to write for
    #[arg(long, default_value = "opencv")]
    pub to: Dialect,
    /// For OpenCV, .xml and .json pick these formats over YAML [default: stdout]
    #[arg(long, value_name = "FILE", required_if_eq("to", "remap"))]
    pub output: Option<PathBuf>,
    /// Fit the tool's nearest model, or this one, and say how far off it is
    #[arg(long, value_name = "MODEL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = NEAREST)]
    pub fit: Option<String>,
}

impl Target {
    /// Whether the lens, or one that is fitted to it, can be written.
    pub fn holds(&self, lens: &Lens) -> bool {
        self.fit.is_some() || self.to.holds(lens)
    }

    /// `None` if the lens is to be written as it is.
    fn stand_in(&self, lens: &Lens, size: Option<Size>) -> Result<Option<Approximation>> {
        let wanted = match self.fit.as_deref() {
            Some(NEAREST) if !self.to.holds(lens) => None,
            Some(name) if name != NEAREST && name != lens.model.name() => Some(name),
            _ => return Ok(None),
        };
        let size = size.context("a fit needs the image size; add --size WIDTHxHEIGHT")?;
        self.to.nearest(&Camera::new(size, lens.clone()), wanted).map(Some)
    }

    pub fn write(&self, host: &dyn Host, lens: &Lens, size: Option<Size>) -> Result<Verdict> {
        let extension = self.output.as_deref().map(extension).unwrap_or_default();
        ensure!(
            self.to != Dialect::Remap || extension == "npz",
            Usage("a remap table needs an --output that ends in .npz".into())
        );
        let stand_in = self.stand_in(lens, size)?;
        let lens = stand_in.as_ref().map_or(lens, |it| &it.lens);
        let bytes = encode(lens, size, self.to, &extension)?;
        stand_in.iter().for_each(|it| host.progress().warn(&it.to_string()));
        match &self.output {
            Some(path) => output::write(path, PURPOSE, &bytes).map(|()| Verdict::Done),
            None => host.print(&mut |out| Ok(out.write_all(&bytes)?)),
        }
    }

    pub fn write_rig(&self, host: &dyn Host, rig: &[Member]) -> Result<Verdict> {
        let path = self.output.as_deref().ok_or_else(|| Usage("a rig needs --output".into()))?;
        let mut written = rig.to_vec();
        for (index, Member { name, camera, .. }) in rig.iter().enumerate() {
            let stand_in = self.stand_in(camera.lens(), Some(camera.size));
            if let Some(fit) = stand_in.with_context(|| format!("camera {name}"))? {
                host.progress().warn(&format!("camera {name}: {fit}"));
                Member::replace(&mut written, index, Camera::new(camera.size, fit.lens), fit.turn);
            }
        }
        let files = rig::encode(&written, self.to, path)?;
        for (path, _) in &files {
            host.vet_output(path)?;
            output::vet(path, PURPOSE)?;
        }
        for (path, text) in &files {
            output::write(path, PURPOSE, text.as_bytes())?;
            host.say(&format!("Wrote {}", path.display()));
        }
        Ok(Verdict::Done)
    }
}
