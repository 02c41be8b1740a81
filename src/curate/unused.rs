//! The pictures and other data below an imported folder that no item has.

use crate::datasets::folders::{self, file_name};
use crate::datasets::{Found, Omission, meshes};
use crate::formats::{self, archive, conversion, video};
use crate::tracks::kinds;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

fn is_data(file: &Path) -> bool {
    formats::is_stack(file)
        || formats::flow_extensions().contains(&formats::extension(file).as_str())
        || meshes::is_mesh(file)
}

/// `None` for a file that holds no data, such as a licence.
fn reason(file: &Path, layout: &str) -> Option<String> {
    if is_data(file) {
        let known = kinds().layouts().find_map(|layouts| layouts.why_unused(file));
        let general = || format!("no complete item of the {layout} layout has these files");
        Some(known.map_or_else(general, String::from))
    } else if video::is_video(file) || archive::stem(file).is_some() {
        Some("videos and archives are imported one by one".into())
    } else {
        conversion(file)
    }
}

/// A file at or below `path` whose format is not read, with the remedy.
pub fn unreadable_example(path: &Path) -> Option<String> {
    let files = folders::walk(path, usize::MAX).0;
    files.iter().find_map(|file| Some(format!("{}: {}", file_name(file), conversion(file)?)))
}

/// Lists each such file among the omissions of the dataset that it lies in, unless it is named
/// there or in `rejected` already.
pub fn add_to(datasets: &mut [Found], path: &Path, rejected: &[Omission]) {
    let mut real = RealFolders::default();
    let items = datasets.iter().flat_map(|found| &found.items);
    let used: HashSet<PathBuf> = items
        .flat_map(|item| item.files.iter().map(|file| item.root.join(&file.path)))
        .map(|file| real.resolve(&file))
        .collect();
    let omissions = datasets.iter().flat_map(|found| &found.incomplete).chain(rejected);
    let named: HashSet<PathBuf> = omissions.map(|omission| omission.name.clone().into()).collect();
    let Some(top) = path.canonicalize().ok().filter(|top| top.is_dir()) else { return };
    for file in folders::walk(&top, usize::MAX).0 {
        let holders = datasets.iter_mut().filter(|found| file.starts_with(&found.info.root));
        let Some(found) = holders.max_by_key(|found| found.info.root.components().count()) else {
            continue;
        };
        let inside = file.strip_prefix(&found.info.root).unwrap_or(&file);
        let spellings = [&file, inside, Path::new(file_name(&file))];
        if !used.contains(&real.resolve(&file)) && !spellings.iter().any(|it| named.contains(*it)) {
            let name = inside.display().to_string();
            let reason = reason(&file, &found.info.layout);
            found.incomplete.extend(reason.map(|reason| Omission { name, reason }));
        }
    }
}

/// Follows the links among a file's folders, once for each folder.
#[derive(Default)]
struct RealFolders(HashMap<PathBuf, PathBuf>);

impl RealFolders {
    fn resolve(&mut self, file: &Path) -> PathBuf {
        let folder = file.parent().unwrap_or(file);
        let real = || folder.canonicalize().unwrap_or_else(|_| folder.into());
        self.0.entry(folder.into()).or_insert_with(real).join(file_name(file))
    }
}
