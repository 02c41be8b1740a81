//! `fieldbench volume`: its spelling and its work.

mod facts;

use super::VolumeTrack;
use super::editor::{TransferEditor, USUAL_STEP};
use super::item::camera::{LARGEST_SIDE, Rays, Viewpoint};
use super::item::scene::{Rendering, Scene, over_black};
use super::item::setup::Setup;
use super::item::transfer::{Peak, numbers};
use super::methods::own::{Own, encode_picture};
use super::methods::{self, Caster, Choice, Prepared};
use super::scores::reference::Reference;
use crate::datasets::folders::file_name;
use crate::formats::volume::{Header, RawShape};
use crate::formats::{self, extension, output};
use crate::model::text::Usage;
use crate::model::{Image, OwnCommand, Size};
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Context, Result, ensure};
use clap::Parser;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const PICTURE: &str = "a picture of a volume";
const RAYS: &str = "rays";

/// Describe a volume, edit its transfer function or render it; needs no catalog
///
/// On a terminal it opens the editor. With --format, or into a pipe, it prints the size, spacing,
/// range and histogram.
#[derive(Parser)]
#[command(
    name = "volume",
    after_help = "Examples:\n  fieldbench volume tooth.nhdr\n  fieldbench volume tooth.nhdr --peak \
                  0.92,0.06,0.5,red --view 90,0 --output enamel.png"
)]
pub struct VolumeCommand {
    /// NRRD, NIfTI-1, MetaImage, a raw file or a NumPy array
    file: PathBuf,
    /// A raw file's size, type and perhaps spacing, such as 103x94x161:u16be or
    /// 512x512x90:i16:0.7x0.7x2.5
    #[arg(long, value_name = "SHAPE")]
    raw: Option<RawShape>,
    /// Peaks and a view, as the editor saves them [default: peaks by the histogram]
    #[arg(long, value_name = "FILE.toml")]
    transfer: Option<PathBuf>,
    /// A peak over those of the file: centre and half width as shares of the range, height, colour
    #[arg(long, value_name = "C,W,H,COLOUR")]
    peak: Vec<Peak>,
    /// The values that become 0 and 1 [default: the least and the greatest]
    #[arg(long, value_name = "LOW,HIGH", value_parser = list::<2>, allow_hyphen_values = true)]
    range: Option<[f64; 2]>,
    /// Azimuth and elevation in degrees; 0,0 looks along +y with z up [default: 30,20]
    #[arg(long, value_name = "AZ,EL", value_parser = list::<2>, allow_hyphen_values = true)]
    view: Option<[f64; 2]>,
    /// The field of view in degrees; 0 gives parallel rays [default: 30]
    #[arg(long, value_name = "DEGREES")]
    field: Option<f64>,
    /// Keeps the points p with N·p ≤ D; p counts smallest spacings from the first voxel
    #[arg(long, value_name = "NX,NY,NZ,D", value_parser = list::<4>, allow_hyphen_values = true)]
    clip: Option<[f64; 4]>,
    /// Any method of the track volume, or reference [default: skip]
    #[arg(long, value_name = "NAME")]
    method: Option<String>,
    /// The length of a ray's segments, in smallest spacings [default: 0.5]
    #[arg(long)]
    step: Option<f64>,
    /// Of the picture
    #[arg(long, value_name = "WxH", default_value = "512x512", value_parser = size)]
    size: Size,
    /// Renders into a .png over black, or a .npy of premultiplied linear RGBA
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Writes each pixel's origin and direction, for a renderer that runs elsewhere
    #[arg(long, value_name = "FILE.npy")]
    rays: Option<PathBuf>,
}

fn list<const N: usize>(text: &str) -> Result<[f64; N], String> {
    numbers(text).ok_or_else(|| format!("it must be {N} numbers with commas between them"))
}

fn size(text: &str) -> Result<Size, String> {
    let side = |text: &str| text.parse().ok().filter(|side| (1..=LARGEST_SIDE).contains(side));
    let sides =
        text.split_once(['x', '×']).and_then(|(width, height)| side(width).zip(side(height)));
    let wrong = || format!("write it like 512x512, with sides of 1 to {LARGEST_SIDE} pixels");
    sides.map(|(width, height)| Size::new(width, height)).ok_or_else(wrong)
}

enum Renderer {
    BuiltIn(Choice),
    Command(Arc<OwnCommand>),
    Reference,
}

impl Renderer {
    fn named(host: &dyn Host, name: Option<&str>) -> Result<Self> {
        Ok(match name {
            None => Self::BuiltIn(Choice::USUAL),
            Some("reference") => Self::Reference,
            Some(name) => match host.method(&VolumeTrack, name)?.command {
                Some(command) => Self::Command(command),
                None => Self::BuiltIn(methods::parse(name)?.1),
            },
        })
    }

    fn draw(&self, host: &dyn Host, scene: &Scene, rays: Rays, step: f64) -> Result<Rendering> {
        Ok(match self {
            Self::BuiltIn(choice) => {
                Caster::new(scene, &Prepared::default(), choice.sparing_memory(), step)?
                    .draw(&rays)?
                    .picture
            }
            Self::Command(command) => Own::new(command, scene)?.draw(&rays, step)?.0,
            Self::Reference => {
                let Reference { mut pictures, step, .. } = Reference::converge(scene, &[rays])?;
                host.say(&format!("The reference converged at a step of 1/{}", step.recip()));
                pictures.swap_remove(0)
            }
        })
    }
}

impl VolumeCommand {
    /// The transfer file's, with the options over it.
    fn setup(&self) -> Result<Setup> {
        let mut setup = self.transfer.as_deref().map(Setup::read).transpose()?.unwrap_or_default();
        if !self.peak.is_empty() {
            setup.peaks.get_or_insert_default().extend(&self.peak);
        }
        let known = setup.view.unwrap_or_default();
        let [azimuth, elevation] = self.view.unwrap_or([known.azimuth, known.elevation]);
        let setup = Setup {
            range: self.range.or(setup.range),
            clip: self.clip.or(setup.clip),
            method: self.method.clone().or(setup.method),
            step: self.step.or(setup.step),
            view: Some(Viewpoint {
                azimuth,
                elevation,
                field: self.field.unwrap_or(known.field),
                ..known
            }),
            ..setup
        };
        setup.vet().map_err(|cause| Usage(format!("{cause:#}")))?;
        Ok(setup)
    }

    fn vet_outputs(&self, host: &dyn Host) -> Result<()> {
        let outputs = [(&self.output, PICTURE, &["png", "npy"][..]), (&self.rays, RAYS, &["npy"])];
        for (path, purpose, endings) in outputs {
            let Some(path) = path else { continue };
            ensure!(
                endings.contains(&extension(path).as_str()),
                Usage(format!(
                    "{}: its name must end in .{}",
                    path.display(),
                    endings.join(" or .")
                ))
            );
            let is_input = path
                .canonicalize()
                .is_ok_and(|it| self.file.canonicalize().is_ok_and(|own| own == it));
            ensure!(
                !is_input,
                Usage(format!("{} is the volume itself; choose another output", path.display()))
            );
            host.vet_output(path).and_then(|()| output::vet(path, purpose))?;
        }
        Ok(())
    }
}

fn encode(path: &Path, picture: &Rendering) -> Result<Vec<u8>> {
    if extension(path) == "npy" {
        return encode_picture(picture);
    }
    formats::encode_image(path, &Image::from_colors(&over_black(picture)))
}

impl Run for VolumeCommand {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let (setup, file) = (self.setup()?, &self.file);
        let renderer = Renderer::named(host, setup.method.as_deref())?;
        self.vet_outputs(host)?;
        let mut header = Header::read(file, self.raw.as_ref())?;
        let named = || file.display().to_string();
        if let Renderer::BuiltIn(choice) = &renderer
            && choice.needs_adapter()
        {
            choice.adapter(header.bytes()).with_context(named)?;
        }
        let scene = Scene::new(Arc::new(header.load(file)?), &setup).with_context(named)?;
        header.remarks().for_each(|remark| host.progress().warn(&format!("{}: {remark}", named())));

        let rays = setup.view.unwrap_or_default().rays(&header.lattice, self.size);
        if let Some(path) = &self.rays {
            output::write(path, RAYS, &rays.encode()?)?;
        }
        if let Some(path) = &self.output {
            let picture = renderer.draw(host, &scene, rays, setup.step.unwrap_or(USUAL_STEP))?;
            if picture.data().iter().all(|pixel| pixel.w <= 0.0) {
                host.progress().warn("the picture is empty: no sample in view meets a peak");
            }
            output::write(path, PICTURE, &encode(path, &picture)?)?;
        }
        if self.output.is_some() || self.rays.is_some() {
            return Ok(Verdict::Done);
        }
        if !host.is_interactive() {
            return host.print_table(facts::table(&header, &scene)?);
        }
        let Renderer::BuiltIn(choice) = renderer else {
            return Err(
                Usage("the editor draws with built-in methods only; give --output".into()).into()
            );
        };
        let proposed = || format!("{}.toml", file_name(&super::layouts::bare(file)));
        let path = self.transfer.as_ref().map_or_else(proposed, |path| path.display().to_string());
        host.edit(Box::new(TransferEditor::new(file_name(file), path, scene, setup, choice)))
    }
}
