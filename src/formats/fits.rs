//! FITS, the astronomers' format: the primary image and those in extensions.

use super::cube::Cube;
use super::samples::{Number, SampleType};
use super::stack::{Facts, Pages, Planes};
use crate::model::{Depth, Image};
use anyhow::{Context, Result, bail, ensure};
use std::collections::HashMap;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::rc::Rc;

const BLOCK: usize = 2880;
const MOST_HEADER_BLOCKS: usize = 1000;
const MOST_UNITS: usize = 10_000;
/// Extensions that describe the exposure before them.
const COMPANIONS: [&str; 11] =
    ["ERR", "UNCERT", "SIGMA", "VAR", "IVAR", "DQ", "MASK", "BPM", "FLAG", "WHT", "WEIGHT"];

/// A header and its data.
struct Unit {
    cards: HashMap<String, String>,
    cube: Cube,
}

impl Unit {
    fn read(file: &File, mut offset: usize) -> Result<Self> {
        let (mut cards, mut block) = (HashMap::new(), [0; BLOCK]);
        for _ in 0..MOST_HEADER_BLOCKS {
            let read = file.read_exact_at(&mut block, offset as u64);
            read.ok().context("the file is truncated: it ends inside a header")?;
            offset += BLOCK;
            for card in block.chunks(80) {
                let [key, value] = [&card[..8], &card[9..]].map(String::from_utf8_lossy);
                if key.trim() == "END" {
                    return Self::new(cards, offset);
                }
                let value = match value.trim().strip_prefix('\'') {
                    Some(text) => text.split('\'').next(),
                    None => value.split('/').next(),
                };
                if let Some(value) = value.filter(|_| card[8] == b'=') {
                    cards.entry(key.trim().into()).or_insert_with(|| value.trim().to_uppercase());
                }
            }
        }
        bail!("a header is over the limit of {MOST_HEADER_BLOCKS} blocks")
    }

    fn new(cards: HashMap<String, String>, start: usize) -> Result<Self> {
        let whole = |key: &str| {
            let value = cards.get(key).and_then(|text| text.parse::<i64>().ok());
            value.with_context(|| format!("its header has no whole number for {key}"))
        };
        let (number, bytes) = match whole("BITPIX")? {
            8 => (Number::Unsigned, 1),
            bits @ (16 | 32 | 64) => (Number::Signed, bits as usize / 8),
            bits @ (-32 | -64) => (Number::Float, -bits as usize / 8),
            other => bail!("BITPIX is {other}, which FITS does not have"),
        };
        let length =
            |axis| usize::try_from(whole(&format!("NAXIS{axis}"))?).context("an axis is negative");
        let shape = (1..=whole("NAXIS")?.min(999)).rev().map(length).collect::<Result<Vec<_>>>()?;
        let shape = if shape.is_empty() { vec![0] } else { shape };
        let sample = SampleType { number, bytes, big_endian: true };
        Ok(Self { cards, cube: Cube { start, shape, sample } })
    }

    fn text(&self, key: &str) -> &str {
        self.cards.get(key).map_or("", String::as_str)
    }

    fn number(&self, key: &str) -> Result<Option<f64>> {
        let parse = |text: &String| {
            text.replace('D', "E").parse().ok().with_context(|| format!("{key} is '{text}'"))
        };
        self.cards.get(key).map(parse).transpose()
    }

    fn is_image(&self) -> bool {
        let Cube { shape, .. } = &self.cube;
        ["", "IMAGE"].contains(&self.text("XTENSION")) && shape.len() > 1 && !shape.contains(&0)
    }

    fn pages(self, file: Rc<File>, channels: Option<usize>, facts: &mut Facts) -> Result<Pages> {
        ensure!(
            ["", "NONE"].contains(&self.text("BAYERPAT")),
            "it holds a Bayer mosaic; demosaic it first, as with Siril"
        );
        let (zero, scale) =
            (self.number("BZERO")?.unwrap_or(0.0), self.number("BSCALE")?.unwrap_or(1.0));
        let blank = self.number("BLANK")?.filter(|_| self.cube.sample.number != Number::Float);
        let depth = match (self.cube.sample.bytes, zero, scale) {
            (1, 0.0, 1.0) => Depth::Eight,
            (2, 32768.0, 1.0) => Depth::Sixteen,
            _ => Depth::Float,
        };
        let is_bottom_up = self.text("ROWORDER") != "TOP-DOWN";
        if is_bottom_up {
            facts.remark("the first row is the bottom one, as ROWORDER is not 'TOP-DOWN'".into());
        }
        if !self.text("BUNIT").is_empty() {
            facts.remark(format!("the samples are in {}", self.text("BUNIT")));
        }
        let planes = Planes::of(&self.cube.shape, channels)?;
        facts.pages += planes.count();
        let value =
            move |stored| if Some(stored) == blank { f64::NAN } else { zero + scale * stored };
        Ok(Box::new((0..planes.count()).map(move |index| {
            let axes = [planes.rows, planes.rows + 1];
            let mut plane = self.cube.plane(&file, axes, &planes.place(index), value)?;
            if is_bottom_up {
                let width = plane.size().width;
                plane.data_mut().reverse();
                plane.data_mut().chunks_mut(width).for_each(<[f32]>::reverse);
            }
            Ok(Image { channels: vec![plane], depth }.into())
        })))
    }
}

pub fn open(file: File, length: usize, channels: Option<usize>) -> Result<(Facts, Pages)> {
    let starts_with = |word: &[u8; 8], offset: usize| {
        let mut start = [0; 8];
        file.read_exact_at(&mut start, offset as u64).is_ok() && start == *word
    };
    ensure!(starts_with(b"SIMPLE  ", 0), "wrong magic number: a FITS file starts with SIMPLE");
    let (mut images, mut facts, mut offset) = (Vec::<Unit>::new(), Facts::default(), 0);
    for count in 0.. {
        if count > 0 && !starts_with(b"XTENSION", offset) {
            break;
        }
        ensure!(count < MOST_UNITS, "it is over the limit of {MOST_UNITS} extensions");
        let mut unit = Unit::read(&file, offset)?;
        ensure!(unit.text("ZIMAGE") != "T", "its image is compressed; `funpack IN` converts it");
        unit.cube.vet_within(length)?;
        let heap = (unit.number("PCOUNT")?.unwrap_or(0.0) as usize).min(length);
        offset = (unit.cube.end() + heap).next_multiple_of(BLOCK);
        if !unit.is_image() {
            continue;
        }
        while unit.cube.shape.len() > 2 && unit.cube.shape[0] == 1 {
            unit.cube.shape.remove(0);
        }
        let name = unit.text("EXTNAME");
        let is_other = images.first().is_some_and(|first| {
            (&first.cube.shape, first.cube.sample) != (&unit.cube.shape, unit.cube.sample)
                || COMPANIONS.iter().any(|companion| name.starts_with(companion))
        });
        match is_other {
            true => facts.remark(format!("the extension '{name}' is no exposure, and is left out")),
            false => images.push(unit),
        }
    }
    ensure!(!images.is_empty(), "it holds no image, only headers, tables or spectra");
    let file = Rc::new(file);
    let pages = images.into_iter().map(|unit| unit.pages(file.clone(), channels, &mut facts));
    let pages = pages.collect::<Result<Vec<_>>>()?;
    Ok((facts, Box::new(pages.into_iter().flatten())))
}
