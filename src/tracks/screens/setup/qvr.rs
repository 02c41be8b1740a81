//! The configuration files of the framework QVR. What they say of launching and connecting is
//! noted, and never acted on.

use super::{BEZEL, EYE_DISTANCE, Eye, Head, MOST_WINDOWS, Output, Screen, Setup, Window};
use crate::model::Size;
use crate::model::text::{positive, unknown_name};
use crate::paint::StereoLayout;
use anyhow::{Context, Result, bail, ensure};
use glam::{DVec2, DVec3};

/// What a user knows that a file does not say.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(about = None, long_about = None)]
pub struct QvrOptions {
    /// Millimetres from one pixel to the next, for screens that a .qvr file gives by their centre
    #[arg(long, value_name = "MM", value_parser = positive)]
    pub pitch: Option<f64>,
    /// Whose windows to take, where a .qvr file has several observers
    #[arg(long, value_name = "ID")]
    pub observer: Option<String>,
}

/// What each kind of section may hold: the keywords that are read, and those that are only noted.
const SECTIONS: [(&str, &str, &str); 4] = [
    ("device", "", "tracking buttons analogs"),
    (
        "observer",
        "tracking_position tracking_forward tracking_up eye_distance",
        "tracking navigation navigation_position navigation_forward navigation_up",
    ),
    ("process", "", "launcher address ipc display sync_to_vblank decoupled_rendering"),
    (
        "window",
        "observer size output screen_wall screen_center screen_is_fixed_to_observer \
         screen_is_given_by_center",
        "display_screen fullscreen position render_resolution_factor",
    ),
];

struct Section<'a> {
    /// The one that opens it.
    keyword: &'a str,
    id: &'a str,
    /// The line, the keyword and what follows it.
    settings: Vec<(usize, &'a str, &'a str)>,
}

impl<'a> Section<'a> {
    /// The last setting counts.
    fn get<T>(&self, keyword: &str, read: impl Fn(&'a str) -> Result<T>) -> Result<Option<T>> {
        let found = self.settings.iter().rfind(|setting| setting.1 == keyword);
        found.map(|it| read(it.2).with_context(|| format!("line {}: {keyword}", it.0))).transpose()
    }

    fn point(&self, keyword: &str, default: DVec3) -> Result<DVec3> {
        Ok(self.get(keyword, numbers::<3>)?.map_or(default, DVec3::from))
    }

    /// Both are true unless the file says otherwise.
    fn flag(&self, keyword: &str) -> Result<bool> {
        Ok(self
            .get(keyword, |text| text.parse().ok().context("it takes true or false"))?
            .unwrap_or(true))
    }
}

fn numbers<const N: usize>(text: &str) -> Result<[f64; N]> {
    let number = |word: &str| {
        let value = word.parse().ok().filter(|value: &f64| value.abs() <= 1e6);
        value.with_context(|| format!("'{word}' is no number from -1e6 to 1e6"))
    };
    let values = text.split_whitespace().map(number).collect::<Result<Vec<_>>>()?;
    let count = values.len();
    values.try_into().ok().with_context(|| format!("it takes {N} numbers, and has {count}"))
}

fn output(text: &str) -> Result<Output> {
    // A further word names a plugin that would process the picture.
    Ok(match Vec::from_iter(text.split_whitespace())[..] {
        ["center"] => Output::Mono(Eye::Center),
        ["left"] => Output::Mono(Eye::Left),
        ["right"] => Output::Mono(Eye::Right),
        ["stereo"] | ["stereo", "gl"] => Output::Pair,
        ["red_cyan"] | ["stereo", "red_cyan"] => Output::Combined(StereoLayout::RedCyan),
        _ => bail!(
            "'{text}' is not supported; center, left, right, stereo and red_cyan are, without a \
             plugin"
        ),
    })
}

/// The sections, and the keywords that are only noted.
fn sections(text: &str) -> Result<(Vec<Section<'_>>, Vec<&str>)> {
    const MOST: usize = 16 * MOST_WINDOWS;
    let (mut sections, mut noted) = (Vec::<Section>::new(), Vec::new());
    for (line, text) in (1..).zip(text.lines().map(str::trim)) {
        let text = text.split('#').next().unwrap_or_default().trim_end();
        let (keyword, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let (rest, current) = (rest.trim(), sections.last().map_or("", |it| it.keyword));
        let (_, read, ignored) =
            SECTIONS.into_iter().find(|it| it.0 == current).unwrap_or_default();
        let is_among = |list: &str| list.split_whitespace().any(|word| word == keyword);
        match sections.last_mut() {
            _ if keyword.is_empty() => {}
            Some(section) if is_among(read) => section.settings.push((line, keyword, rest)),
            _ if is_among(ignored) => noted.extend((!noted.contains(&keyword)).then_some(keyword)),
            _ if SECTIONS.iter().any(|it| it.0 == keyword) => {
                ensure!(!rest.is_empty(), "line {line}: the {keyword} has no name");
                ensure!(
                    keyword != "window" || ["process", "window"].contains(&current),
                    "line {line}: the window '{rest}' is in no process"
                );
                ensure!(sections.len() < MOST, "it has over the limit of {MOST} sections");
                sections.push(Section { keyword, id: rest, settings: Vec::new() });
            }
            _ => {
                let own = read.split_whitespace().chain(ignored.split_whitespace());
                let known = own.chain(SECTIONS.map(|it| it.0));
                bail!("line {line}: {}", unknown_name("keyword here", keyword, known));
            }
        }
    }
    Ok((sections, noted))
}

fn window(
    section: &Section,
    process: &str,
    pitch: Option<f64>,
    notes: &mut Vec<String>,
) -> Result<Window> {
    let size = section.get("size", |text| {
        let sides = numbers::<2>(text)?;
        ensure!(sides.iter().all(|side| side.fract() == 0.0), "it takes whole numbers");
        Size::checked(sides[0] as i64, sides[1] as i64)
    })?;
    let (size, wall) =
        (size.unwrap_or(Size::new(800, 600)), section.get("screen_wall", numbers::<9>)?);
    let corners = if section.flag("screen_is_given_by_center")? {
        let unread = "; its screen_wall counts only after `screen_is_given_by_center false`";
        let unread = if wall.is_some() { unread } else { "" };
        let pitch = pitch.with_context(|| {
            format!("its screen is given by its centre, so it needs the pixels' --pitch{unread}")
        })?;
        let half = DVec2::new(size.width as f64, size.height as f64) * pitch / 2000.0;
        let centre = section.point("screen_center", DVec3::NEG_Z / 2.0)?;
        notes.push(format!(
            "window '{}' is taken as {:.3} by {:.3} m about {centre}{unread}",
            section.id,
            2.0 * half.x,
            2.0 * half.y
        ));
        [-half, DVec2::new(half.x, -half.y), DVec2::new(-half.x, half.y)]
            .map(|it| centre + it.extend(0.0))
    } else {
        let wall = wall.context("it has no screen_wall; the file may be truncated")?;
        [0, 3, 6].map(|start| DVec3::from_slice(&wall[start..]))
    };
    Ok(Window {
        name: section.id.into(),
        process: process.into(),
        size,
        screen: Screen(corners),
        output: section.get("output", output)?.unwrap_or(Output::Mono(Eye::Center)),
        is_fixed_to_observer: section.flag("screen_is_fixed_to_observer")?,
    })
}

pub fn decode(text: &str, options: &QvrOptions) -> Result<Setup> {
    let (sections, noted) = sections(text)?;
    let observers = Vec::from_iter(sections.iter().filter(|it| it.keyword == "observer"));
    let observer = |id: &str| -> Result<usize> {
        let index = observers.iter().position(|it| it.id == id);
        index.ok_or_else(|| {
            anyhow::anyhow!("{}", unknown_name("observer", id, observers.iter().map(|it| it.id)))
        })
    };
    ensure!(!observers.is_empty(), "it has no observer");
    let mut chosen = options.observer.as_deref().map(observer).transpose()?;
    let (mut windows, mut notes, mut process) = (Vec::new(), Vec::new(), "");
    for section in &sections {
        process = if section.keyword == "process" { section.id } else { process };
        if section.keyword != "window" {
            continue;
        }
        let named = || format!("window '{}'", section.id);
        let own = section.get("observer", observer).with_context(named)?;
        let own = own.or((observers.len() == 1).then_some(0));
        let own = own.with_context(|| format!("{} names no observer", named()))?;
        let first = *chosen.get_or_insert(own);
        ensure!(
            first == own || options.observer.is_some(),
            "its windows are for the observers '{}' and '{}'; pick one with --observer",
            observers[first].id,
            observers[own].id
        );
        if first == own {
            windows.push(window(section, process, options.pitch, &mut notes).with_context(named)?);
        }
    }
    let observer = observers[chosen.unwrap_or(0)];
    let design = Head::looking(
        observer.point("tracking_position", DVec3::new(0.0, 1.61, 0.0))?,
        observer.point("tracking_forward", DVec3::NEG_Z)?,
        observer.point("tracking_up", DVec3::Y)?,
    )?;
    let eye_distance = observer.get("eye_distance", |text| {
        let [metres] = numbers::<1>(text)?;
        (0.0..=1.0).contains(&metres).then_some(metres).context("it takes 0 to 1 m")
    })?;
    notes.extend(
        (!noted.is_empty()).then(|| format!("noted and not acted on: {}", noted.join(", "))),
    );
    let eye_distance = eye_distance.unwrap_or(EYE_DISTANCE);
    Ok(Setup { design, eye_distance, walk: None, bezel: BEZEL, windows, notes })
}
