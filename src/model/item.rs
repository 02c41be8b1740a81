//! Datasets and their test cases, as the catalog and the tracks see them.

use super::Size;
use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Kinds of item. Catalogs store these words.
pub mod kind {
    /// Two frames with true flow, a true middle frame or both.
    pub const PAIR: &str = "pair";
    /// Consecutive frames of a video.
    pub const CLIP: &str = "clip";
    /// Images whose channels were exposed one after another.
    pub const SEQUENCE: &str = "sequence";
    /// A camera and a scene to render with it.
    pub const LENS: &str = "lens";
    /// Pictures of one board from one camera.
    pub const CALIBRATION: &str = "calibration";
    /// Random points, segments or triangles.
    pub const PRIMITIVES: &str = "sample";
    pub const MESH: &str = "mesh";
    pub const TEXTURE: &str = "texture";
}

/// What a file is to its item. Catalogs store these words.
pub mod role {
    pub const FIRST: &str = "first";
    pub const SECOND: &str = "second";
    pub const MIDDLE: &str = "middle";
    pub const FLOW: &str = "flow";
    /// True flow that is known only where nothing is occluded.
    pub const MATCHED_FLOW: &str = "matched-flow";
    pub const OCCLUSIONS: &str = "occlusions";
    pub const INVALID: &str = "invalid";
    pub const FRAME: &str = "frame";
    /// Exposures of a field-sequential camera, in the order of time.
    pub const CAPTURE: &str = "capture";
    /// All channels of one image at its reference time.
    pub const TRUTH: &str = "truth";
    /// True flow from one image's reference time to the exposures around it.
    pub const ALIGNMENT: &str = "alignment";
    /// A picture of a calibration board.
    pub const VIEW: &str = "view";
    /// The true camera.
    pub const CAMERA: &str = "camera";
    /// A recipe, and the meshes and images that it names.
    pub const SCENE: &str = "scene";
    pub const ASSET: &str = "asset";
    pub const PREVIEW: &str = "preview";
    pub const MESH: &str = "mesh";
    pub const TEXTURE: &str = "texture";
}

/// How a dataset came to be. Catalogs store these words.
pub mod origin {
    pub const IMPORTED: &str = "imported";
    pub const GENERATED: &str = "generated";
    /// Made of another dataset's files.
    pub const DERIVED: &str = "derived";
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct DatasetInfo {
    pub name: String,
    pub root: PathBuf,
    pub origin: String,
    pub layout: String,
    pub licence: String,
    pub citation: String,
}

/// A file's identity when it was last read. The default marks a file as unread or missing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FileStamp {
    pub size: i64,
    /// Spares hashing a file again that has not been touched.
    pub modified_ns: i64,
    pub hash: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ItemFile {
    pub role: String,
    /// Relative to the dataset's root, with `/` between the parts.
    pub path: String,
    pub stamp: FileStamp,
}

impl ItemFile {
    /// A file that has not been hashed yet.
    pub fn unread(role: &str, relative_path: &std::path::Path) -> Self {
        let parts: Vec<_> = relative_path.iter().map(|part| part.to_string_lossy()).collect();
        Self { role: role.into(), path: parts.join("/"), stamp: FileStamp::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Item {
    pub kind: String,
    pub name: String,
    /// Items of one sequence are not independent of each other.
    pub sequence: String,
    pub size: Size,
    /// Whatever else the item's kind needs in order to read the files.
    pub properties: BTreeMap<String, String>,
    pub root: PathBuf,
    pub files: Vec<ItemFile>,
}

impl Item {
    /// One that is independent of all others, and has no files yet.
    pub fn named(kind: &str, name: &str) -> Self {
        Self { kind: kind.into(), name: name.into(), sequence: name.into(), ..Self::default() }
    }

    pub fn paths(&self, role: &str) -> impl Iterator<Item = PathBuf> {
        self.files.iter().filter(move |file| file.role == role).map(|file| self.root.join(&file.path))
    }

    pub fn path(&self, role: &str) -> Option<PathBuf> {
        self.paths(role).next()
    }

    pub fn required_path(&self, role: &str) -> Result<PathBuf> {
        self.path(role).with_context(|| format!("item {} has no {role} file; import it again", self.name))
    }

    pub fn has(&self, role: &str) -> bool {
        self.files.iter().any(|file| file.role == role)
    }

    /// Changes whenever anything that a result depends on does; paths and names do not count.
    pub fn inputs_hash(&self) -> String {
        let properties = self.properties.iter().flat_map(|(key, value)| [key, value]);
        let files = self.files.iter().flat_map(|file| [&file.role, &file.stamp.hash]);
        let mut hasher = blake3::Hasher::new();
        for part in [&self.kind].into_iter().chain(properties).chain(files) {
            hasher.update(part.as_bytes()).update(&[0]);
        }
        hasher.finalize().to_hex()[..32].to_owned()
    }
}
