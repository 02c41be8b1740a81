//! Finds the order of the exposures in a user's own capture.

use crate::datasets::folders::{self, Numbered, file_name, stem};
use crate::datasets::{Found, Omission};
use crate::formats::{self, read_pages};
use crate::model::text::{Usage, counted, natural_order};
use crate::model::{DatasetInfo, ItemFile, origin};
use crate::tracks::fs::item::{CAPTURE, Camera, is_grey, property};
use anyhow::{Context, Result, bail, ensure};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub struct CaptureOptions {
    pub camera: Camera,
    /// The names of the channels' folders or files, in the order of exposure.
    order: Vec<String>,
}

impl CaptureOptions {
    pub fn new(channels: usize, order: Vec<String>, megahertz: Option<f64>) -> Result<Self> {
        let camera =
            Camera::checked(channels, megahertz).map_err(|cause| Usage(cause.to_string()))?;
        let named = counted(order.len(), "channel");
        ensure!(
            [0, channels].contains(&order.len()),
            Usage(format!("--order names {named}, not {channels}"))
        );
        Ok(Self { camera, order })
    }
}

/// Files of one folder whose names differ only in a number.
struct Series {
    folder: PathBuf,
    /// What the names share.
    label: String,
    /// The files that belong together at each number.
    steps: BTreeMap<u64, Vec<PathBuf>>,
    /// How many exposures a step holds, counted no further than one past an image.
    exposures: usize,
}

/// `path` is a folder or one stack.
pub fn discover_captures(path: &Path, options: &CaptureOptions) -> Result<Found> {
    let top = folders::absolute(path)?;
    let (mut files, incomplete) = if top.is_dir() {
        folders::walk(&top, usize::MAX)
    } else {
        (vec![top.clone()], Vec::new())
    };
    files.retain(|file| formats::is_stack(file));
    ensure!(!files.is_empty(), "{}: there is no picture, .npy or .npz file", path.display());
    let (root, name) = if top.is_dir() {
        (&*top, file_name(&top))
    } else {
        (top.parent().unwrap_or(&top), stem(&top))
    };
    let info = DatasetInfo {
        name: name.into(),
        root: root.canonicalize().with_context(|| root.display().to_string())?,
        origin: origin::IMPORTED.into(),
        layout: CAPTURE.name.into(),
        ..DatasetInfo::default()
    };
    let mut finder = Finder {
        options,
        root,
        found: Found { info, items: Vec::new(), incomplete, notes: Vec::new() },
    };
    let series = finder.join_channels(finder.series(files))?;
    series.iter().for_each(|one| {
        finder.add_items(one, series.iter().filter(|it| it.folder == one.folder).count() == 1)
    });
    Ok(finder.found)
}

struct Finder<'a> {
    options: &'a CaptureOptions,
    root: &'a Path,
    found: Found,
}

fn trimmed(label: &str) -> &str {
    label.trim_matches(['_', '-', '.', ' '])
}

impl Finder<'_> {
    fn channels(&self) -> usize {
        self.options.camera.channels
    }

    fn series(&self, files: Vec<PathBuf>) -> Vec<Series> {
        let mut groups: BTreeMap<_, Vec<(u64, PathBuf)>> = BTreeMap::new();
        for (file, (label, number)) in files.iter().zip(self.labels_and_numbers(&files)) {
            let key =
                (file.parent().unwrap_or(self.root).to_owned(), label, formats::extension(file));
            groups.entry(key).or_default().push((number, file.clone()));
        }
        let mut all = Vec::new();
        for ((folder, label, _), files) in groups {
            let exposures = self
                .exposures_in(&files.iter().map(|(_, file)| file.as_path()).collect::<Vec<_>>())
                .0;
            let steps: BTreeMap<_, _> =
                files.iter().map(|(number, file)| (*number, vec![file.clone()])).collect();
            // Files that each hold several images are recordings of their own.
            if exposures > self.channels() || files.len() == 1 || steps.len() < files.len() {
                let alone = |(_, file): (u64, PathBuf)| Series {
                    folder: folder.clone(),
                    label: stem(&file).into(),
                    steps: [(0, vec![file])].into(),
                    exposures,
                };
                all.extend(files.into_iter().map(alone));
            } else {
                all.push(Series { folder, label, steps, exposures });
            }
        }
        all
    }

    /// A name's last number counts the frames, unless it only ever takes one value a channel and an
    /// earlier one counts, as in `0007_ch2` and `0007_850nm`.
    fn labels_and_numbers(&self, files: &[PathBuf]) -> Vec<(String, u64)> {
        let split = |stem: &str, at: &Numbered| {
            let after = &stem[at.prefix.len() + at.digits.len()..];
            (
                trimmed(&[at.prefix.trim_end_matches(['_', '-', '.', ' ']), after].concat())
                    .to_owned(),
                at.number,
            )
        };
        let mut endings: BTreeMap<_, std::collections::BTreeSet<&str>> = BTreeMap::new();
        let earlier = |file| Numbered::parse(Numbered::parse(stem(file))?.prefix);
        for file in files {
            if let Some(counter) = earlier(file) {
                let ending = &stem(file)[counter.prefix.len() + counter.digits.len()..];
                endings.entry((file.parent(), counter.prefix)).or_default().insert(ending);
            }
        }
        let counter = |file| {
            let counts =
                |it: &Numbered| endings[&(Path::parent(file), it.prefix)].len() == self.channels();
            earlier(file).filter(counts).or(Numbered::parse(stem(file)))
        };
        files
            .iter()
            .map(|file| counter(file).map_or((stem(file).into(), 0), |at| split(stem(file), &at)))
            .collect()
    }

    /// How many exposures such a file holds, and whether they are grey ones saved as RGB. A file
    /// that cannot be read is reported when its item is checked.
    fn exposures_in(&self, files: &[&Path]) -> (usize, bool) {
        let pages = |file: &Path| read_pages(file, self.channels()).into_iter().flatten().flatten();
        let Some(first) = files.iter().find_map(|file| {
            Some(
                pages(file)
                    .take(self.channels() + 1)
                    .map(|page| page.channels.len())
                    .collect::<Vec<_>>(),
            )
            .filter(|it| !it.is_empty())
        }) else {
            return (0, false);
        };
        let samples = [0, files.len() / 2, files.len() - 1]
            .into_iter()
            .filter_map(|index| pages(files[index]).next());
        let grey_as_rgb = first[0] == 3 && samples.into_iter().all(|page| is_grey(&page));
        (if grey_as_rgb { first.len() } else { first.iter().sum() }, grey_as_rgb)
    }

    /// Interleaves series that are one camera's channels: as many as it has, about equally long,
    /// and side by side in one folder or in neighbouring ones.
    fn join_channels(&mut self, series: Vec<Series>) -> Result<Vec<Series>> {
        let mut families: BTreeMap<PathBuf, Vec<(String, Series)>> = BTreeMap::new();
        let mut crowding: BTreeMap<PathBuf, usize> = BTreeMap::new();
        series.iter().for_each(|one| *crowding.entry(one.folder.clone()).or_default() += 1);
        for one in series {
            let (home, name) = match one.folder.parent() {
                Some(parent) if crowding[&one.folder] == 1 && one.folder != self.root => {
                    (parent, file_name(&one.folder))
                }
                _ => (&*one.folder, &*one.label),
            };
            let (home, name) = (home.to_owned(), name.to_owned());
            families.entry(home).or_default().push((name, one));
        }
        let (mut joined, mut any_family) = (Vec::new(), false);
        for (home, family) in families {
            // A stray picture beside the channels is none of them.
            let longest = family.iter().map(|(_, one)| one.steps.len()).max().unwrap_or(0);
            let is_channel = |one: &Series| {
                one.exposures == 1
                    && (one.steps.len() * 4 >= longest * 3
                        || (one.steps.len() + 1 == longest && longest > 2))
            };
            let (channels, others): (Vec<_>, Vec<_>) =
                family.into_iter().partition(|(_, one)| is_channel(one));
            joined.extend(others.into_iter().map(|(_, one)| one));
            if channels.len() == self.channels() {
                any_family = true;
                joined.push(self.interleave(home, channels)?);
            } else {
                joined.extend(channels.into_iter().map(|(_, one)| one));
            }
        }
        let unused = format!(
            "--order needs {} folders or kinds of name, one for each channel",
            self.channels()
        );
        ensure!(any_family || self.options.order.is_empty(), Usage(unused));
        Ok(joined)
    }

    fn interleave(
        &mut self,
        folder: PathBuf,
        mut channels: Vec<(String, Series)>,
    ) -> Result<Series> {
        channels.sort_by(|a, b| natural_order(&a.0, &b.0));
        let names = |channels: &[(String, Series)]| {
            channels.iter().map(|it| &*it.0).collect::<Vec<_>>().join(", ")
        };
        let arrangement = |order: &[&str]| {
            let find = |wanted: &&str| {
                let (wanted, names) =
                    (wanted.to_lowercase(), channels.iter().map(|it| it.0.to_lowercase()));
                let ends = |name: &str| {
                    name.strip_suffix(&wanted)
                        .is_some_and(|rest| !rest.ends_with(char::is_alphanumeric))
                };
                names
                    .clone()
                    .position(|name| name == wanted)
                    .or(names.clone().position(|name| ends(&name)))
            };
            let places: Vec<usize> = order.iter().map(find).collect::<Option<_>>()?;
            (0..channels.len()).all(|place| places.contains(&place)).then_some(places)
        };
        let wish: Vec<&str> = self.options.order.iter().map(|name| name.trim()).collect();
        let places = match arrangement(&wish) {
            Some(places) => places,
            None if !wish.is_empty() => {
                bail!(Usage(format!("--order must name each of {} once", names(&channels))))
            }
            None => (arrangement(&["r", "g", "b"]).or(arrangement(&["red", "green", "blue"])))
                .unwrap_or((0..channels.len()).collect()),
        };
        let mut numbered: Vec<_> = channels.into_iter().enumerate().collect();
        numbered.sort_by_key(|(index, _)| places.iter().position(|place| place == index));
        let channels: Vec<_> = numbered.into_iter().map(|(_, channel)| channel).collect();
        let note =
            format!("the channels are taken in the order {}; --order changes it", names(&channels));
        if wish.is_empty() && !self.found.notes.contains(&note) {
            self.found.notes.push(note);
        }

        // A counter that runs through all channels never gives two of them the same number.
        let mut steps: BTreeMap<u64, Vec<PathBuf>> = BTreeMap::new();
        let starts: Vec<u64> =
            channels.iter().filter_map(|(_, one)| one.steps.keys().next().copied()).collect();
        let count = self.channels() as u64;
        let runs_through = channels.iter().zip(0..).all(|((_, one), place)| {
            one.steps.keys().all(|number| {
                number.checked_sub(starts[0]).is_some_and(|since| since % count == place)
            })
        });
        for (number, files) in channels.into_iter().flat_map(|(_, one)| one.steps) {
            steps
                .entry(if runs_through { (number - starts[0]) / count } else { number })
                .or_default()
                .extend(files);
        }
        for (_, files) in steps.extract_if(.., |_, files| files.len() < count as usize) {
            let name = self.relative(&files[0]).display().to_string();
            self.found
                .incomplete
                .push(Omission { name, reason: "a channel of its image is missing".into() });
        }
        Ok(Series { folder, label: String::new(), steps, exposures: self.channels() })
    }

    fn relative<'p>(&self, path: &'p Path) -> &'p Path {
        path.strip_prefix(self.root).unwrap_or(path)
    }

    /// One item for each run of consecutive numbers.
    fn add_items(&mut self, series: &Series, is_alone: bool) {
        let is_stack =
            series.steps.len() == 1 && series.steps.values().all(|files| files.len() == 1);
        let label = if is_alone && !is_stack { "" } else { &series.label };
        let mut base = [&self.relative(&series.folder).to_string_lossy(), label]
            .join("/")
            .trim_matches('/')
            .to_owned();
        if base.is_empty() {
            base = file_name(self.root).into();
        }
        let steps: Vec<_> = series.steps.iter().collect();
        let steps_an_image = if series.exposures == 1 { self.channels() } else { 1 };
        for (index, run) in steps.chunk_by(|a, b| a.0 + 1 == *b.0).enumerate() {
            // After a gap, the numbers still tell which frame has the first channel.
            let into_image = ((run[0].0 - steps[0].0) % steps_an_image as u64) as usize;
            let skipped = ((steps_an_image - into_image) % steps_an_image).min(run.len());
            let (used, spare) =
                run[skipped..].split_at((run.len() - skipped) / steps_an_image * steps_an_image);
            for (_, files) in run[..skipped].iter().chain(spare) {
                let name = self.relative(&files[0]).display().to_string();
                self.found
                    .incomplete
                    .push(Omission { name, reason: "a channel of its image is missing".into() });
            }
            let files: Vec<&Path> =
                used.iter().flat_map(|(_, files)| files.iter().map(PathBuf::as_path)).collect();
            if files.is_empty() {
                continue;
            }
            let mut name = if index == 0 { base.clone() } else { format!("{base}@{}", used[0].0) };
            if self.found.items.iter().any(|item| item.name == name) {
                name = self.relative(files[0]).display().to_string();
            }
            let mut item = self.options.camera.item(&name, &self.found.info.root);
            item.sequence = base.clone();
            item.files =
                files.iter().map(|file| ItemFile::unread(CAPTURE, self.relative(file))).collect();
            if self.exposures_in(&files).1 {
                item.properties.insert(property::GREY_AS_RGB.into(), "yes".into());
            }
            self.found.items.push(item);
        }
    }
}
