//! `fieldbench remap`: its spelling and its work.

use super::files::{self, Destination, Pack};
use crate::datasets::describe_depth;
use crate::formats::extension;
use crate::model::text::{Usage, split_at_colon};
use crate::model::{Depth, Size};
use crate::sphere::{Body, Domain, Formula, Layout, Mapping, Placement};
use crate::tracks::mapping::resample::{Filter, Source, Target, leaves_gaps};
use crate::tracks::mapping::{MappingTrack, methods};
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Context, Result, ensure};
use clap::Parser;
use std::path::PathBuf;
use std::time::Instant;

const EQUIRECTANGULAR: &str = "equirect";
/// The other end of the planar mappings.
const FLAT_DISC: &str = "disc";

/// Convert a panorama, cube map or fisheye picture to another mapping; needs no catalog
#[derive(Parser)]
#[command(
    name = "remap",
    after_help = "Examples:\n  fieldbench remap pano.jpg --to cube/tangent --size 1024 --output \
                  faces/\n  fieldbench remap faces/ --from cube/tangent --to equirect --output \
                  back.png\n  fieldbench remap earth.tif --to \
                  quincunx/stereographic/conformal:lon=25 --output peirce.png"
)]
pub struct Remap {
    /// A picture, or a folder with the faces front, right, back, left, top and bottom
    input: PathBuf,
    /// The input's mapping; `fieldbench methods mapping` lists them
    #[arg(long, value_name = "MAPPING", default_value = EQUIRECTANGULAR)]
    from: String,
    /// The output's mapping
    #[arg(long, value_name = "MAPPING")]
    to: String,
    /// A .png, .jpg, .tif, .exr or .hdr file, or a folder for a cube's faces
    #[arg(long, value_name = "PATH")]
    output: PathBuf,
    /// The height of a face or of the picture [default: as many texels in all as the input has]
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    size: Option<u32>,
    /// Write a cube as one picture
    #[arg(long)]
    pack: Option<Pack>,
    /// The format of the faces in a folder [default: png, or for floats that of the input]
    #[arg(long, conflicts_with = "pack", value_parser = ["png", "jpg", "tif", "exr", "hdr"])]
    faces: Option<String>,
    /// A disc shows only the half of the sphere around its centre, as a 180° fisheye does
    #[arg(long)]
    hemisphere: bool,
    /// How the input is sampled
    #[arg(long, value_enum, default_value_t)]
    filter: Filter,
    /// The ellipsoid that the maps show: earth, mars, moon, or two radii as A,B [default: a sphere]
    #[arg(long)]
    body: Option<Body>,
}

impl Remap {
    fn mapping(&self, text: &str, host: &dyn Host) -> Result<Mapping> {
        let is_flat = [&self.from, &self.to].iter().any(|it| it.starts_with("planar/"));
        if text == FLAT_DISC && is_flat {
            return Ok(Mapping::new(Box::new(Formula::Flat), Placement::PLAIN, Body::UNIT_SPHERE));
        }
        let method = host.method(&MappingTrack, text)?;
        let (name, assignments) = split_at_colon(&method.name);
        ensure!(
            is_flat == name.starts_with("planar/"),
            Usage(format!(
                "{name} shows a sphere, and the planar mappings a flat disc; they convert to each \
                 other and to `{FLAT_DISC}`"
            ))
        );
        let domain = match name.starts_with("disc/") {
            true if self.hemisphere => Domain::Hemisphere,
            _ if is_flat => Domain::Flat,
            _ => Domain::Sphere,
        };
        ensure!(
            methods::suits(&method, domain),
            Usage(format!("{name} cannot show a whole sphere; add --hemisphere"))
        );
        // The rows of a planet's usual picture are geodetic latitudes.
        let is_geodetic = name == EQUIRECTANGULAR
            && !assignments.is_some_and(|all| all.contains(Placement::LATITUDE.name));
        let body = self.body.filter(|_| !is_geodetic && !is_flat).unwrap_or(Body::UNIT_SPHERE);
        methods::mapping(&method, domain, body).with_context(|| format!("method {name}"))
    }
}

impl Run for Remap {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let (from, to) = (self.mapping(&self.from, host)?, self.mapping(&self.to, host)?);
        ensure!(
            !self.hemisphere
                || [&from, &to].iter().any(|it| it.projection.domain() == Domain::Hemisphere),
            Usage("--hemisphere is for the mappings disc/*".into())
        );
        ensure!(
            self.faces.is_none() || to.layout == Layout::Cube,
            Usage("--faces is for cubes".into())
        );
        let (picture, inputs) = files::read(&self.input, from.layout, &self.from)?;
        let (depth, own) = (picture.depth(), extension(&inputs[0]));
        let usual = match own.as_str() {
            _ if depth != Depth::Float => "png",
            own @ ("hdr" | "tif" | "tiff") => own,
            _ => "exr",
        };
        let of_faces = self.faces.as_deref().unwrap_or(usual);
        let destination = Destination::new(&self.output, to.layout, self.pack, of_faces)?;
        destination.vet(&picture, &inputs, host)?;
        let texels = picture.size.pixels() as f64;
        let side = self.size.map_or_else(|| to.layout.side_for(texels), |side| side as usize);
        let whole = destination.size(to.layout, side);
        Size::checked(whole.width as u64, whole.height as u64).map_err(|cause| {
            Usage(format!("for the whole map, {cause}; choose a smaller --size"))
        })?;
        let needs_alpha = leaves_gaps(&from, &to) && !picture.has_alpha();
        let adds_alpha = needs_alpha && destination.format.holds_alpha();

        let start = Instant::now();
        let target = Target { mapping: &to, side, depth, adds_alpha };
        let map = Source::new(picture, &from, self.filter)?.resample(target)?;
        let seconds = start.elapsed().as_secs_f64();
        destination.write(&map)?;

        let faces = if to.layout == Layout::Cube { "6 faces of " } else { "" };
        host.say(&format!(
            "Wrote {faces}{}, {}, to {}; resampling took {seconds:.3} s",
            Size::new(map.size.width, side),
            describe_depth(depth),
            self.output.display()
        ));
        if needs_alpha && !adds_alpha {
            host.say("This format has no alpha, so what shows nothing is black.");
        }
        Ok(Verdict::Done)
    }
}
