//! Loading a frame pair with its truth.

use super::SameSize;
use crate::formats::{read_flow, read_image, read_mask};
use crate::model::{Flow, Image, Item, Mask, Size, role};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

pub struct Pair {
    pub first: Image,
    pub second: Image,
    pub middle: Option<Image>,
    pub flow: Option<Flow>,
    pub occluded: Option<Mask>,
}

impl Pair {
    pub fn load(item: &Item) -> Result<Self> {
        let sizes = &mut SameSize::default();
        let mut frame = |role: &str| read_sized(&item.required_path(role)?, sizes, read_image, Image::size);
        let (first, second) = (frame(role::FIRST)?, frame(role::SECOND)?);
        let middle = read_optional(item.path(role::MIDDLE), sizes, read_image, Image::size)?;
        let mut flow = read_optional(item.path(role::FLOW), sizes, |path| read_flow(path), Flow::size)?;
        let mut occluded = read_optional(item.path(role::OCCLUSIONS), sizes, read_mask, Mask::size)?;
        if let Some(matched) = read_optional(item.path(role::MATCHED_FLOW), sizes, |path| read_flow(path), Flow::size)?
        {
            match flow {
                Some(_) => occluded = Some(matched.known().map(|matched| !matched)),
                None => flow = Some(matched),
            }
        }
        if let Some(flow) = &mut flow {
            if let Some(invalid) = read_optional(item.path(role::INVALID), sizes, read_mask, Mask::size)? {
                flow.forget(&invalid);
            }
            let path = item.path(role::FLOW).or(item.path(role::MATCHED_FLOW)).unwrap_or_default();
            ensure!(flow.known().data().contains(&true), "{}: the true flow is unknown at every pixel", path.display());
        }
        Ok(Self { first, second, middle, flow, occluded })
    }
}

fn read_sized<T>(path: &Path, sizes: &mut SameSize, read: fn(&Path) -> Result<T>, size: fn(&T) -> Size) -> Result<T> {
    let value = read(path)?;
    sizes.check(path, size(&value))?;
    Ok(value)
}

pub fn read_optional<T>(
    path: Option<PathBuf>,
    sizes: &mut SameSize,
    read: fn(&Path) -> Result<T>,
    size: fn(&T) -> Size,
) -> Result<Option<T>> {
    path.map(|path| read_sized(&path, sizes, read, size)).transpose()
}
