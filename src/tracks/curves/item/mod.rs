//! A picture in which the curves have been traced.

pub mod drawing;
pub mod generate;
mod verify;

use super::scores::midline::{largest_width, midline};
use super::scores::{THRESHOLD, binary, faintness, true_percent};
use super::{layouts, views};
use crate::datasets::properties::{APPEARANCE, Observed, brightness};
use crate::datasets::recipe::{PlainItemReader, SensorType};
use crate::datasets::views::View;
use crate::datasets::{
    Doubt, Kind, Layouts, Neighbours, SameSize, describe_image, describe_reading,
};
use crate::formats::{read_frame, response};
use crate::model::{Depth, Image, Item, Mask, Plane, Role, Size};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;

pub const TRACING: &dyn Kind = &TracingKind;

pub const PHOTO: Role = Role::input("photograph");
pub const MASK: Role = Role::input("field-of-view");
pub const LABELS: Role = Role::truth("traced");
/// By another observer.
pub const SECOND_LABELS: Role = Role::truth("traced-again");

const SUBJECT: &str = "subject";
const POLARITY: &str = "polarity";
const BRIGHT: &str = "bright";

const FIGURES: [&str; 4] = ["curve_percent", "midline_length", "median_width", "max_width"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Subject {
    /// Detectors see the luma, and find 12% of the pixels
    #[default]
    Vessels,
    /// They see the green channel inside the dark rim, and find 12%
    Retina,
    /// They see the luma, and find 1.5%
    Cracks,
    /// As for cracks
    Wires,
}

impl Subject {
    const ALL: [Self; 4] = [Self::Vessels, Self::Retina, Self::Cracks, Self::Wires];

    fn name(self) -> &'static str {
        ["vessels", "retina", "cracks", "wires"][self as usize]
    }

    /// The percentage of the field of view that a detector takes for curves.
    pub fn usual_share(self) -> f32 {
        match self {
            Self::Vessels | Self::Retina => 12.0,
            Self::Cracks | Self::Wires => 1.5,
        }
    }
}

/// What detectors are told of a picture.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scene {
    pub subject: Subject,
    /// Whether the curves are brighter than their ground.
    pub is_bright: bool,
}

impl Scene {
    fn of(item: &Item) -> Result<Self> {
        let subject = match item.properties.get(SUBJECT) {
            Some(name) => (Subject::ALL.into_iter().find(|it| it.name() == name))
                .with_context(|| format!("the subject '{name}' is unknown to this release"))?,
            None => layouts::public_subject(&item.required_path(LABELS)?),
        };
        Ok(Self {
            subject,
            is_bright: item.properties.get(POLARITY).is_some_and(|it| it == BRIGHT),
        })
    }

    pub fn properties(self) -> BTreeMap<String, String> {
        let polarity = if self.is_bright { BRIGHT } else { "dark" };
        [(SUBJECT.into(), self.subject.name().into()), (POLARITY.into(), polarity.into())].into()
    }

    /// The channel that shows the curves best, on 0–255 and with the curves dark.
    pub fn dark_curves(self, photo: &Image) -> Plane {
        let scale = 255.0 / photo.depth.white();
        let mut picture = match self.subject {
            Subject::Retina => photo.rgb()[1].map(|green| green * scale),
            _ => brightness(photo),
        };
        // Floating-point pictures come on any scale.
        let range = (photo.depth == Depth::Float).then(|| Plane::range([&picture]));
        if let Some((low, high)) = range.filter(|&(low, high)| low < 0.0 || high > 255.0) {
            picture = picture.map(|value| 255.0 * ((value - low) / (high - low).max(1e-30)));
        }
        if self.is_bright { picture.map(|value| 255.0 - value) } else { picture }
    }
}

pub struct Tracing {
    pub photo: Image,
    pub truth: Mask,
    pub second: Option<Mask>,
    pub field_of_view: Option<Mask>,
    pub scene: Scene,
}

impl Tracing {
    pub fn load(item: &Item) -> Result<Self> {
        let sizes = &mut SameSize::default();
        let truth = read_labels(&item.required_path(LABELS)?, sizes)?;
        let photo_file = item.required_path(PHOTO)?;
        let photo = read_frame(&photo_file, truth.size())?;
        sizes.check(&photo_file, photo.size())?;
        let second = item.path(SECOND_LABELS).map(|path| read_labels(&path, sizes)).transpose()?;
        let field_of_view = item.path(MASK).map(|it| read_field_of_view(&it, sizes)).transpose()?;
        Ok(Self { photo, truth, second, field_of_view, scene: Scene::of(item)? })
    }
}

fn read_labels(path: &Path, sizes: &mut SameSize) -> Result<Mask> {
    let labels = response::read(path)?;
    sizes.check(path, labels.size()).map(|()| binary(&labels))
}

pub fn read_field_of_view(path: &Path, sizes: &mut SameSize) -> Result<Mask> {
    let mask = read_labels(path, sizes)?;
    ensure!(
        mask.data().contains(&true),
        "{}: the field of view is empty; it must be white inside",
        path.display()
    );
    Ok(mask)
}

/// Why labels that are not blank hold no true pixel, if that is so.
fn faint_labels(item: &Item) -> Result<Option<String>> {
    Ok(faintness(&response::read(&item.required_path(LABELS)?)?, THRESHOLD))
}

struct TracingKind;

impl Kind for TracingKind {
    fn name(&self) -> &'static str {
        "tracing"
    }

    fn roles(&self) -> &'static [Role] {
        &[PHOTO, MASK, LABELS, SECOND_LABELS]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        Ok(Tracing::load(item)?.truth.size())
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let Tracing { photo, truth, second, field_of_view, scene } = Tracing::load(item)?;
        let reading = describe_reading(&item.required_path(PHOTO)?, photo.size());
        let polarity = if scene.is_bright { "brighter" } else { "darker" };
        let subject = match scene.subject {
            Subject::Retina => "retinal vessels",
            other => other.name(),
        };
        let mut parts = vec![
            format!("{}{reading}", describe_image(&photo)),
            format!("{subject} that are {polarity} than their ground"),
            format!("{:.1}% of the pixels are true", true_percent(&truth)),
        ];
        parts.extend(faint_labels(item)?.map(|it| format!("the label file is too faint: {it}")));
        parts.extend(field_of_view.map(|_| "a field of view".into()));
        parts.extend(second.map(|_| "a second observer".into()));
        Ok(parts.join("; "))
    }

    fn properties(&self) -> Vec<&'static str> {
        [FIGURES, APPEARANCE].concat()
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        let Tracing { photo, truth, .. } = Tracing::load(item)?;
        let mut points = midline(&truth);
        points.sort_by(|a, b| a.width.total_cmp(&b.width));
        let mut values = vec![true_percent(&truth), points.len() as f64];
        if let Some(middle) = points.get(points.len() / 2) {
            values.extend([middle.width, largest_width(&points)]);
        }
        let figures = FIGURES.into_iter().zip(values).collect();
        Ok(Observed { figures, pictures: vec![photo], ..Observed::default() })
    }

    fn doubt(&self, item: &Item, _neighbours: Neighbours) -> Result<Option<Doubt>> {
        verify::doubt(item)
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_item(item)
    }

    fn other_names(&self, item: &Item) -> Vec<String> {
        let files = [PHOTO, LABELS].into_iter().filter_map(|role| item.path(role));
        let stems = files.map(|file| layouts::bare_stem(&file).to_owned());
        stems.chain(item.name.rsplit('/').next().map(String::from)).collect()
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&layouts::TracingLayouts)
    }

    fn sensors(&self) -> &'static [SensorType] {
        &[generate::SENSOR]
    }

    fn read_plain_items(&self, reader: &mut PlainItemReader) -> Result<()> {
        generate::read_drawings(reader)
    }
}
