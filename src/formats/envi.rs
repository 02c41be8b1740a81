//! ENVI cubes: a header of text, and the samples in a file beside it.

use super::cube::Cube;
use super::samples::{Number, SampleType};
use super::stack::{Facts, Pages};
use super::{disk, extension, text};
use crate::model::{Image, Size};
use anyhow::{Context, Result, bail, ensure};
use std::collections::HashMap;
use std::fs::File;
use std::path::{Path, PathBuf};

const LARGEST_HEADER: usize = 1 << 20;
const SAMPLE_EXTENSIONS: [&str; 8] = ["img", "dat", "raw", "bsq", "bil", "bip", "bin", "envi"];

/// Each key's line and value.
struct Header(HashMap<String, (usize, String)>);

impl Header {
    fn parse(text: &str) -> Result<Self> {
        let lines = (1..).zip(text.lines().map(str::trim));
        let mut lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(';'));
        match lines.next() {
            Some((_, line)) if line.to_uppercase().starts_with("ENVI") => {}
            _ => bail!("wrong magic number: an ENVI header starts with ENVI"),
        }
        let mut fields = HashMap::new();
        while let Some((number, line)) = lines.next() {
            let Some((key, value)) = line.split_once('=') else { continue };
            let key = Vec::from_iter(key.split_whitespace()).join(" ").to_lowercase();
            let mut value = value.trim().to_owned();
            let mut is_open = value.starts_with('{') && !value.contains('}');
            while is_open {
                let more =
                    lines.next().with_context(|| format!("line {number}: its {{ never closes"))?;
                value.extend([" ", more.1]);
                is_open = !more.1.contains('}');
            }
            let value = value.trim_matches(['{', '}', ' ']).to_owned();
            if let Some((line, earlier)) = fields.insert(key.clone(), (number, value.clone())) {
                let matters =
                    ["samples", "lines", "bands", "data type", "interleave", "byte order"];
                ensure!(
                    earlier == value || !matters.contains(&&*key),
                    "line {number}: '{key}' has another value in line {line}"
                );
            }
        }
        Ok(Self(fields))
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(|(_, value)| value.as_str())
    }

    /// What `read` makes of the value.
    fn get<T>(&self, key: &str, expected: &str, read: impl Fn(&str) -> Option<T>) -> Result<T> {
        let (line, value) = self.0.get(key).with_context(|| format!("it states no '{key}'"))?;
        read(&value.to_lowercase())
            .with_context(|| format!("line {line}: '{key}' must be {expected}, not '{value}'"))
    }

    fn count(&self, key: &str) -> Result<usize> {
        self.get(key, "a whole number", |text| text.parse::<u32>().ok().map(|it| it as usize))
    }

    fn sample_type(&self) -> Result<SampleType> {
        let (number, bytes) = self.get("data type", "1 to 5 or 12 to 15", |code| {
            Some(match code.parse().ok()? {
                1 => (Number::Unsigned, 1),
                2 => (Number::Signed, 2),
                3 => (Number::Signed, 4),
                4 => (Number::Float, 4),
                5 => (Number::Float, 8),
                12 => (Number::Unsigned, 2),
                13 => (Number::Unsigned, 4),
                14 => (Number::Signed, 8),
                15 => (Number::Unsigned, 8),
                _ => return None,
            })
        })?;
        let order = |text: &str| ["0", "1"].contains(&text).then(|| text == "1");
        let big_endian = bytes > 1 && self.get("byte order", "0 or 1", order)?;
        Ok(SampleType { number, bytes, big_endian })
    }

    fn facts(&self, bands: usize) -> Facts {
        let mut facts = Facts { pages: bands, ..Facts::default() };
        if let Some(list) = self.text("wavelength") {
            let list = Vec::from_iter(list.split(',').map(str::trim).take(32)).join(", ");
            let unit = self.text("wavelength units").unwrap_or("no stated unit");
            facts.remark(format!("the bands lie at {list} ({unit})"));
        }
        for key in ["data gain values", "data offset values", "data ignore value"] {
            if self.text(key).is_some() {
                facts.remark(format!("the samples are taken as stored, without the '{key}'"));
            }
        }
        let full = self.text("reflectance scale factor").or(self.text("ceiling"));
        facts.white =
            full.and_then(|text| text.parse().ok()).filter(|&it: &f32| it > 1.0 && it < 1e9);
        facts
    }
}

/// The file that holds the samples of `cube.hdr` or `cube.img.hdr`.
pub fn samples_file(header: &Path) -> Option<PathBuf> {
    let bare = header.with_extension("");
    let endings = SAMPLE_EXTENSIONS.iter().flat_map(|it| [it.to_string(), it.to_uppercase()]);
    let others = endings.map(|ending| bare.with_added_extension(ending));
    [bare.clone()].into_iter().chain(others).find(|path| path.is_file())
}

/// The header of a file of samples.
pub fn header_file(samples: &Path) -> Option<PathBuf> {
    let headers = ["hdr", "HDR"]
        .into_iter()
        .flat_map(|it| [samples.with_added_extension(it), samples.with_extension(it)]);
    let ending = extension(samples);
    let is_bare = ending.is_empty() || SAMPLE_EXTENSIONS.contains(&ending.as_str());
    headers.filter(|_| is_bare).find(|header| header.is_file())
}

pub fn open(path: &Path, channels: Option<usize>) -> Result<(Facts, Pages)> {
    let bytes = disk::read_at_most(path, LARGEST_HEADER);
    ensure!(
        !bytes.as_ref().is_ok_and(|bytes| bytes.starts_with(b"#?")),
        "Radiance pictures are not read; `magick IN OUT.exr` converts one"
    );
    let header = Header::parse(&text::decode(&bytes?)?)?;
    let (width, height, bands) =
        (header.count("samples")?, header.count("lines")?, header.count("bands")?);
    Size::checked(width as u64, height as u64)?;
    ensure!(bands > 0, "it has no bands");
    if let Some(channels) = channels.filter(|_| bands > 1 && header.text("wavelength").is_some()) {
        ensure!(
            channels == bands,
            "it has {bands} bands, not {channels}; `gdal_translate -b 1 -b 2 IN OUT.tif` picks some"
        );
    }
    ensure!(
        header.text("file compression").is_none_or(|it| it == "0"),
        "its samples are compressed; `gdal_translate IN OUT.tif` converts it"
    );
    let (shape, axes, band_axis) =
        header.get("interleave", "bsq, bil or bip", |name| match name {
            "bsq" => Some((vec![bands, height, width], [1, 2], 0)),
            "bil" => Some((vec![height, bands, width], [0, 2], 1)),
            "bip" => Some((vec![height, width, bands], [0, 1], 2)),
            _ => None,
        })?;
    let start = header.text("header offset").map_or(Ok(0), |_| header.count("header offset"))?;
    let cube = Cube { start, shape, sample: header.sample_type()? };
    let samples = samples_file(path).context(
        "its samples are missing; they belong beside it, in a file of the same name that ends in \
         .img, .dat, .raw or nothing",
    )?;
    let file = disk::decoding(&samples, || {
        let length = disk::vetted_length(&samples)?;
        cube.vet_within(length)?;
        ensure!(length == cube.end(), "it has {length} bytes, and its header says {}", cube.end());
        Ok(File::open(&samples)?)
    })?;
    let band = move |band| {
        let plane = cube.plane(&file, axes, &[(band_axis, band)], |value| value)?;
        Ok(Image { channels: vec![plane], depth: cube.sample.depth() }.into())
    };
    Ok((header.facts(bands), Box::new((0..bands).map(band))))
}
