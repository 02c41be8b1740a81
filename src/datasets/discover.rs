//! Finds the datasets at or below a path, whichever level of them it points at.

use super::clip::{CLIP, FRAME};
use super::depth_sequence::{self, DepthSequence};
use super::folders::{self, Folders, file_name};
use super::layout::{Candidate, Expected, Frame, Layout, Membership};
use super::{Found, Kind, Kinds, Omission};
use crate::model::text::{Usage, natural_order};
use crate::model::{DatasetInfo, Item, ItemFile, Role, origin};
use anyhow::{Context, Result, ensure};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Fewer frames are no video.
const SHORTEST_CLIP: usize = 3;

struct Gathered {
    layout: &'static Layout,
    /// Under each kind and name, the differing claims that files make.
    items: BTreeMap<(&'static str, String), Vec<Expected>>,
    /// The frames under the names of their clip and sequence.
    clips: BTreeMap<(String, String), BTreeMap<u64, PathBuf>>,
}

impl Kinds {
    /// The datasets, and the files and folders that could not be looked at.
    pub fn discover(&self, path: &Path) -> Result<(Vec<Found>, Vec<Omission>)> {
        self.discover_with(path, None)
    }

    /// `camera` is the file that describes the camera of all depth sequences.
    pub fn discover_with(
        &self,
        path: &Path,
        camera: Option<&Path>,
    ) -> Result<(Vec<Found>, Vec<Omission>)> {
        let top = folders::absolute(path)?;
        ensure!(
            top.is_dir(),
            "{}: this is a file; import the folder that holds the dataset",
            path.display()
        );
        let (mut files, mut unreadable) = folders::walk(&top, usize::MAX);
        let mut described = self.take_sequences(&top, &mut files, camera)?;
        described.extend(self.layouts().flat_map(|layouts| layouts.take_described(&mut files)));
        let known = Vec::from_iter(self.layouts().map(|layouts| Vec::from_iter(layouts.known())));
        let plain = Vec::from_iter(self.layouts().filter_map(|layouts| layouts.plain()));
        let folders = Folders::default();
        let mut datasets = BTreeMap::new();
        let mut others = Vec::new();
        for file in &files {
            let candidate = Candidate::new(file, &top, &folders);
            // One file may serve several kinds, as KITTI's frames do.
            let claims = Vec::from_iter(known.iter().filter_map(|own| recognise(own, &candidate)));
            others.extend(claims.is_empty().then_some(candidate));
            for (layout, membership) in claims {
                gather(&mut datasets, layout, membership, file);
            }
        }
        // Beside a known layout, other pictures are mostly visualisations and further kinds of
        // truth.
        if datasets.is_empty() && described.is_empty() {
            for candidate in &others {
                if let Some((layout, membership)) = recognise(&plain, candidate) {
                    gather(&mut datasets, layout, membership, candidate.file);
                }
            }
        } else {
            let mut outside: Vec<_> = others
                .iter()
                .filter(|candidate| !datasets.keys().any(|root| candidate.file.starts_with(root)))
                .collect();
            outside.dedup_by_key(|candidate| candidate.folder(0));
            let reason = "it is outside the datasets that were recognised; import it by itself";
            unreadable.extend(outside.iter().map(|candidate| Omission {
                name: candidate.folder(0).display().to_string(),
                reason: reason.into(),
            }));
        }
        let found =
            datasets.into_iter().map(|(root, gathered)| assemble(&root, gathered, &folders));
        let mut found: Vec<Found> = found.collect::<Result<_>>()?;
        for part in described {
            let mut part = part?;
            match found.iter_mut().find(|other| other.info.root == part.info.root) {
                Some(other) => {
                    other.items.append(&mut part.items);
                    other.notes.append(&mut part.notes);
                }
                None => found.push(part),
            }
        }
        Ok((found, unreadable))
    }

    /// Takes the files of depth sequences out of `files`, and asks every kind for its items.
    fn take_sequences(
        &self,
        top: &Path,
        files: &mut Vec<PathBuf>,
        camera: Option<&Path>,
    ) -> Result<Vec<Result<Found>>> {
        let folders = depth_sequence::folders_of(files);
        if folders.is_empty() {
            let misuse = "--camera is for camera files and depth pictures, and none are in";
            ensure!(camera.is_none(), Usage(format!("{misuse} {}", top.display())));
            return Ok(Vec::new());
        }
        files.retain(|file| !file.ancestors().any(|above| folders.contains(above)));
        let found = folders.iter().map(|folder| {
            let mut sequence = DepthSequence::open(folder, camera)?;
            if let Some(above) = folder.parent().filter(|_| folder != top) {
                sequence.root = above.into();
            }
            // What lies beside it, such as its camera, is no sign of another dataset.
            files.retain(|file| file.parent() != Some(&sequence.root) || folders::is_image(file));
            let (info, mut items) = (sequence.dataset()?, Vec::new());
            for layouts in self.layouts() {
                let own = layouts.items_of_sequence(&sequence)?.into_iter();
                items.extend(own.map(|item| Item { root: info.root.clone(), ..item }));
            }
            Ok(Found { info, items, incomplete: Vec::new(), notes: sequence.notes })
        });
        Ok(found.collect())
    }

    /// The one dataset in a folder that this program has just filled.
    pub fn discover_written(&self, folder: &Path) -> Result<Found> {
        let found = self.discover(folder)?.0.pop().filter(|found| !found.items.is_empty());
        found.with_context(|| format!("{}: its files are gone", folder.display()))
    }
}

fn recognise(
    layouts: &[&'static Layout],
    file: &Candidate,
) -> Option<(&'static Layout, Membership)> {
    layouts.iter().find_map(|&layout| Some((layout, (layout.recognise)(file)?)))
}

fn gather(
    datasets: &mut BTreeMap<PathBuf, Gathered>,
    layout: &'static Layout,
    membership: Membership,
    file: &Path,
) {
    let gathered = datasets.entry(membership.root).or_insert(Gathered {
        layout,
        items: BTreeMap::new(),
        clips: BTreeMap::new(),
    });
    for expected in membership.items {
        let claims =
            gathered.items.entry((expected.kind.name(), expected.name.clone())).or_default();
        if claims.iter().all(|claim| claim.places != expected.places) {
            claims.push(expected);
        }
    }
    if let Some(Frame { clip, sequence, number }) = membership.frame {
        gathered
            .clips
            .entry((clip, sequence))
            .or_default()
            .entry(number)
            .or_insert_with(|| file.to_owned());
    }
}

fn assemble(root: &Path, gathered: Gathered, folders: &Folders) -> Result<Found> {
    let real_root = root.canonicalize().with_context(|| root.display().to_string())?;
    let item = |kind: &'static dyn Kind,
                name: &str,
                sequence: &str,
                files: Vec<(Role, PathBuf)>| Item {
        sequence: sequence.into(),
        root: real_root.clone(),
        files: files
            .into_iter()
            .map(|(role, path)| ItemFile::unread(role, path.strip_prefix(root).unwrap_or(&path)))
            .collect(),
        ..kind.item(name)
    };
    let (mut items, mut incomplete) = (Vec::new(), Vec::new());
    for claims in gathered.items.values() {
        let (expected, files) = (&claims[0], claims[0].resolve(folders));
        let is_rival = |claim: &Expected| {
            claim.resolve(folders).is_ok_and(|it| it.is_some() && Ok(it) != files)
        };
        let rivalry = Err("several files could be their truth; --truth picks one");
        match if claims[1..].iter().any(is_rival) { rivalry } else { files } {
            Ok(Some(files)) => {
                items.push(item(expected.kind, &expected.name, &expected.sequence, files))
            }
            Ok(None) => {}
            Err(reason) => {
                incomplete.push(Omission { name: expected.name.clone(), reason: reason.into() })
            }
        }
    }
    for ((clip, sequence), frames) in &gathered.clips {
        let frames: Vec<_> = frames.iter().collect();
        let runs = frames.chunk_by(|a, b| a.0 + 1 == *b.0);
        for (index, run) in runs.filter(|run| run.len() >= SHORTEST_CLIP).enumerate() {
            let name = if index == 0 { clip.clone() } else { format!("{clip}@{}", run[0].0) };
            items.push(item(
                CLIP,
                &name,
                sequence,
                run.iter().map(|&(_, path)| (FRAME, path.clone())).collect(),
            ));
        }
    }
    incomplete.sort_by(|a, b| natural_order(&a.name, &b.name));
    let Layout { name, licence, citation, .. } = gathered.layout;
    let info = DatasetInfo {
        name: file_name(root).into(),
        root: real_root.clone(),
        origin: origin::IMPORTED.into(),
        layout: (*name).into(),
        licence: (*licence).into(),
        citation: (*citation).into(),
    };
    Ok(Found { info, items, incomplete, notes: Vec::new() })
}
