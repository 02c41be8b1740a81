//! Finds the order of the exposures in a user's own capture.

use super::names::{self, Channels, Counted, has_word};
use crate::datasets::folders::{self, file_name, stem};
use crate::datasets::{Found, Omission};
use crate::formats::{self, envi, read_facts, read_pages};
use crate::model::text::{Usage, counted, natural_order};
use crate::model::{DatasetInfo, Image, Item, ItemFile, Role, origin};
use crate::tracks::fs::item::{CAPTURE, Camera, SAMPLES, is_grey, property};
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
    pub fn new(camera: Camera, order: Vec<String>) -> Result<Self> {
        let channels = camera.channels;
        let named = counted(order.len(), "channel");
        ensure!(
            [0, channels].contains(&order.len()),
            Usage(format!("--order names {named}, not {channels}"))
        );
        Ok(Self { camera, order })
    }
}

const INCOMPLETE: &str = "a channel of its image is missing";

/// Whether the numbers are readings of a clock, with no frame missing between them.
fn are_even_times(numbers: &[u64]) -> bool {
    let steps = || numbers.windows(2).map(|pair| (pair[1] - pair[0]) as f64);
    let (least, most) = (steps().fold(f64::INFINITY, f64::min), steps().fold(0.0, f64::max));
    numbers.len() > 2 && numbers[0] >= 1_000_000_000 && most < 1.5 * least
}

/// `leaf` of `leaf_450nm` and `leaf_550nm`.
fn shared_start<'a>(names: &[&'a str]) -> Option<&'a str> {
    let ends = names[0].rmatch_indices(['_', '-', '.', ' ']).map(|(end, _)| end);
    let mut shared = ends.filter(|&end| names.iter().all(|it| it.starts_with(&names[0][..=end])));
    shared.next().filter(|&end| end > 0).map(|end| &names[0][..end])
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
    let (mut files, mut incomplete) = if top.is_dir() {
        folders::walk(&top, usize::MAX)
    } else {
        (vec![envi::header_file(&top).unwrap_or(top.clone())], Vec::new())
    };
    let unread = Vec::from_iter(files.iter().filter_map(|file| {
        let name = file.strip_prefix(&top).ok().filter(|_| top.is_dir()).unwrap_or(file);
        Some(Omission { name: name.display().to_string(), reason: formats::conversion(file)? })
    }));
    files.retain(|file| formats::is_stack(file));
    ensure!(
        !files.is_empty(),
        "{}: there is no picture, TIFF, FITS, SER, ENVI, .npy or .npz file{}",
        path.display(),
        unread.first().map(|it| format!("; {}", it.reason)).unwrap_or_default()
    );
    incomplete.extend(unread);
    let (mut options, mut notes) = (options.clone(), Vec::new());
    match Camera::described_in(&top) {
        Some(Ok(own)) if options.camera.megahertz.is_none() => {
            options.camera.white = options.camera.white.or(own.white)
        }
        Some(Err(cause)) => notes.push(format!("the description is not used: {cause:#}")),
        _ => {}
    }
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
        options: &options,
        root,
        has_joined: false,
        found: Found { info, items: Vec::new(), incomplete, notes },
    };
    let series = finder.series(files)?;
    let series = finder.join_channels(series)?;
    ensure!(
        finder.has_joined || options.order.is_empty(),
        Usage(format!(
            "--order needs {} folders or kinds of name, one for each channel",
            options.camera.channels
        ))
    );
    series.iter().for_each(|one| {
        finder.add_items(one, series.iter().filter(|it| it.folder == one.folder).count() == 1)
    });
    Ok(finder.found)
}

struct Finder<'a> {
    options: &'a CaptureOptions,
    root: &'a Path,
    found: Found,
    /// Whether any channels had files of their own.
    has_joined: bool,
}

/// Gives the item these files, and notes how the first is read.
pub fn add_files(
    item: &mut Item,
    role: Role,
    root: &Path,
    files: &[&Path],
    notes: &mut Vec<String>,
) {
    let unread =
        |role, file: &Path| ItemFile::unread(role, file.strip_prefix(root).unwrap_or(file));
    item.files.extend(files.iter().map(|file| unread(role, file)));
    let headers = files.iter().filter(|file| formats::extension(file) == "hdr");
    item.files.extend(headers.filter_map(|file| Some(unread(SAMPLES, &envi::samples_file(file)?))));
    let Some((first, camera)) =
        files.first().filter(|_| role == CAPTURE).zip(Camera::of(item).ok())
    else {
        return;
    };
    // A file that cannot be read is reported when its item is checked.
    let mut facts = read_facts(first, Some(camera.channels)).unwrap_or_default();
    let spare = facts.pages * files.len() % camera.channels;
    let is_grey = |page: Image| page.channels.len() == 1;
    let mut pages = (spare > 0 && facts.pages > 1)
        .then(|| read_pages(first, camera.channels))
        .into_iter()
        .flatten()
        .flatten();
    if pages.next().is_some_and(|page| page.is_ok_and(is_grey)) {
        let spare = counted(spare, "exposure");
        facts
            .remarks
            .push(format!("{} ends with {spare} of an unfinished image, left out", item.name));
    }
    facts.remarks.retain(|remark| !notes.contains(remark));
    notes.append(&mut facts.remarks);
}

/// The place in `names` of each name in `order`, if each has one of its own.
fn arrangement<S: AsRef<str>>(order: &[S], names: &[&str]) -> Option<Vec<usize>> {
    let find = |wanted: &S| {
        let wanted = wanted.as_ref().trim().to_lowercase();
        let ends = |name: &str| {
            name.strip_suffix(&wanted).is_some_and(|rest| !rest.ends_with(char::is_alphanumeric))
        };
        let tests: [&dyn Fn(&str) -> bool; 3] =
            [&|name| name == wanted, &ends, &|name| has_word(name, &wanted)];
        tests.into_iter().find_map(|test| {
            let mut matches = (0..names.len()).filter(|&place| test(&names[place].to_lowercase()));
            matches.next().filter(|_| matches.next().is_none())
        })
    };
    let places: Vec<usize> = order.iter().map(find).collect::<Option<_>>()?;
    let are_distinct = places.iter().enumerate().all(|(at, place)| !places[..at].contains(place));
    (are_distinct && !places.is_empty()).then_some(places)
}

impl Finder<'_> {
    fn channels(&self) -> usize {
        self.options.camera.channels
    }

    fn series(&mut self, files: Vec<PathBuf>) -> Result<Vec<Series>> {
        let mut alike: BTreeMap<_, Vec<PathBuf>> = BTreeMap::new();
        for file in files {
            let folder = file.parent().unwrap_or(self.root).to_owned();
            alike.entry((folder, formats::extension(&file))).or_default().push(file);
        }
        let channels = Channels { count: self.channels(), order: &self.options.order };
        let mut groups: BTreeMap<_, Vec<(Counted, PathBuf)>> = BTreeMap::new();
        for ((folder, extension), files) in alike {
            let names =
                names::count(&Vec::from_iter(files.iter().map(|file| stem(file))), channels);
            for (name, file) in names.into_iter().zip(files) {
                let key = (folder.clone(), name.label.clone(), extension.clone());
                groups.entry(key).or_default().push((name, file));
            }
        }
        let (mut all, is_only_series) = (Vec::new(), groups.len() == 1);
        for ((folder, label, _), files) in groups {
            let paths = Vec::from_iter(files.iter().map(|(_, file)| file.as_path()));
            let (exposures, stems) =
                (self.exposures_in(&paths).0, Vec::from_iter(paths.iter().map(|it| stem(it))));
            let steps: BTreeMap<_, _> =
                files.iter().map(|(name, file)| (name.number, vec![file.clone()])).collect();
            let alone = |file: &&Path| Series {
                folder: folder.clone(),
                label: stem(file).into(),
                steps: [(0, vec![file.to_path_buf()])].into(),
                exposures,
            };
            if exposures == 0
                && paths.len() == 1
                && formats::extension(paths[0]) == "gif"
                && !is_only_series
            {
                self.omit([&files[0].1], "it is an animation, which is imported by itself");
                continue;
            }
            let is_picked = stems.len() <= 256 && arrangement(channels.order, &stems).is_some();
            let is_consecutive = steps.keys().any(|number| steps.contains_key(&(number + 1)));
            // Numbers that are bands may go on, as in `ch1` to `ch8` for two images of four.
            let are_bands = exposures == 1
                && (files[0].0.is_band && !(is_consecutive && files.len() > channels.count)
                    || is_picked && (files[0].0.is_band || is_only_series));
            if are_bands && (is_picked || files.len() == channels.count) {
                let bands = paths.iter().map(alone).map(|one| (one.label.clone(), one)).collect();
                let label = shared_start(&stems).unwrap_or(&label).into();
                all.push(Series { label, ..self.interleave(folder.clone(), bands)? });
            // Files that each hold several images are recordings of their own.
            } else if are_bands
                || exposures > channels.count
                || files.len() == 1
                || steps.len() < files.len()
            {
                all.extend(paths.iter().map(alone));
            } else {
                all.push(Series { folder, label, steps, exposures });
            }
        }
        Ok(all)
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
        let mut joined = Vec::new();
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
            let names = Vec::from_iter(channels.iter().map(|(name, _)| name.as_str()));
            if channels.len() != self.channels()
                && arrangement(&self.options.order, &names).is_none()
            {
                self.note_unjoined(&channels);
                joined.extend(others.into_iter().chain(channels).map(|(_, one)| one));
                continue;
            }
            // Drones save a colour photo beside the bands of each shot.
            let bands = self.interleave(home, channels)?;
            for (_, one) in others {
                if one.exposures == 3 && (self.channels() != 3 || one.folder == bands.folder) {
                    self.omit(
                        one.steps.values().flatten(),
                        "it is a colour picture beside the bands",
                    );
                } else {
                    joined.push(one);
                }
            }
            joined.push(bands);
        }
        Ok(joined)
    }

    /// With a wrong count of channels, each band would pass for a recording of all.
    fn note_unjoined(&mut self, bands: &[(String, Series)]) {
        let has_first_numbers =
            |(_, one): &(String, Series)| one.steps.keys().eq(bands[0].1.steps.keys());
        if bands.len() > 1 && bands.len() <= 32 && bands.iter().all(has_first_numbers) {
            let names = Vec::from_iter(bands.iter().map(|(name, _)| name.as_str()));
            self.found.notes.push(format!(
                "{} are kept apart; if they are one camera's channels, give --channels {}, or \
                 pick {} with --order",
                names.join(", "),
                names.len(),
                self.channels()
            ));
        }
    }

    fn omit<'p>(&mut self, files: impl IntoIterator<Item = &'p PathBuf>, reason: &str) {
        for file in files {
            let name = self.relative(file).display().to_string();
            self.found.incomplete.push(Omission { name, reason: reason.into() });
        }
    }

    fn interleave(
        &mut self,
        folder: PathBuf,
        mut channels: Vec<(String, Series)>,
    ) -> Result<Series> {
        channels.sort_by(|a, b| natural_order(&a.0, &b.0));
        let names = Vec::from_iter(channels.iter().map(|(name, _)| name.as_str()));
        let wish = &self.options.order;
        let colours = || {
            arrangement(&["r", "g", "b"], &names).or(arrangement(&["red", "green", "blue"], &names))
        };
        let places = match arrangement(wish, &names) {
            Some(places) => places,
            None if !wish.is_empty() => {
                bail!(Usage(format!("--order must name each of {} once", names.join(", "))))
            }
            None => colours().filter(|_| names.len() == 3).unwrap_or((0..names.len()).collect()),
        };
        let order = Vec::from_iter(places.iter().map(|&place| names[place])).join(", ");
        let note = format!("the channels are taken in the order {order}; --order changes it");
        let is_said = self.found.notes.iter().filter(|it| it.contains("in the order")).count() >= 3;
        if wish.is_empty() && !is_said && !self.found.notes.contains(&note) {
            self.found.notes.push(note);
        }
        self.has_joined = true;
        let mut unpicked = Vec::from_iter(channels.into_iter().map(Some));
        let channels = Vec::from_iter(places.iter().filter_map(|&place| unpicked[place].take()));
        for (_, one) in unpicked.into_iter().flatten() {
            self.omit(one.steps.values().flatten(), "--order does not name its band");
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
            self.omit(&files, INCOMPLETE);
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
        let mut steps = Vec::from_iter(series.steps.iter().map(|(&number, files)| (number, files)));
        if are_even_times(&Vec::from_iter(series.steps.keys().copied())) {
            steps.iter_mut().zip(0..).for_each(|(step, rank)| step.0 = rank);
        }
        let steps_an_image = if series.exposures == 1 { self.channels() } else { 1 };
        for (index, run) in steps.chunk_by(|a, b| a.0 + 1 == b.0).enumerate() {
            // After a gap, the numbers still tell which frame has the first channel.
            let into_image = ((run[0].0 - steps[0].0) % steps_an_image as u64) as usize;
            let skipped = ((steps_an_image - into_image) % steps_an_image).min(run.len());
            let (used, spare) =
                run[skipped..].split_at((run.len() - skipped) / steps_an_image * steps_an_image);
            for (_, files) in run[..skipped].iter().chain(spare) {
                self.omit(*files, INCOMPLETE);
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
            add_files(&mut item, CAPTURE, self.root, &files, &mut self.found.notes);
            if self.exposures_in(&files).1 {
                item.properties.insert(property::GREY_AS_RGB.into(), "yes".into());
            }
            self.found.items.push(item);
        }
    }
}
