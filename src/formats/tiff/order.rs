//! The order of a stack's pages, as OME, ImageJ and tifffile describe it on the first.

use super::page::Page;
use crate::formats::raster::vet_samples;
use crate::formats::stack::Facts;
use anyhow::{Context, Result, bail, ensure};
use roxmltree::Node;

const MOST_PAGES: usize = 10_000_000;

#[derive(Default)]
pub struct Order {
    /// All channels of an image, then those of the next.
    pub pages: Vec<usize>,
    pub has_rows_as_pages: bool,
    pub facts: Facts,
}

/// Names and lengths, the fastest first. `C` stands for channels, `T` for time and `Z` for depth.
struct Axes(Vec<(char, usize)>);

impl Axes {
    fn new(axes: impl IntoIterator<Item = (char, usize)>) -> Result<Self> {
        let axes = Vec::from_iter(axes);
        let count = axes.iter().fold(1, |count: usize, axis| count.saturating_mul(axis.1));
        ensure!((1..=MOST_PAGES).contains(&count), "a stack may have 1 to {MOST_PAGES} pages");
        Ok(Self(axes))
    }

    fn count(&self) -> usize {
        self.0.iter().map(|axis| axis.1).product()
    }

    /// The place in the order of exposure of the page that is stored at `index`.
    fn rank(&self, index: usize) -> usize {
        let place = self.0.iter().position(|axis| axis.0 == 'C');
        let Some(place) = place else { return index };
        let (faster, channels) = (Self(self.0[..place].into()).count(), self.0[place].1);
        let image = index / (faster * channels) * faster + index % faster;
        image * channels + index / faster % channels
    }

    /// Programs call any single axis channels, so that says nothing. With several, they must fit.
    fn vet(&self, channels: Option<usize>, bands: usize, facts: &mut Facts) -> Result<()> {
        let long = Vec::from_iter(self.0.iter().rev().filter(|axis| axis.1 > 1));
        if long.len() < 2 {
            return Ok(());
        }
        let axes = Vec::from_iter(long.iter().map(|(name, length)| format!("{name} {length}")));
        let axes = axes.join(" × ");
        let stated = long.iter().find(|axis| axis.0 == 'C').map(|axis| axis.1 * bands);
        let fastest = long[long.len() - 1].1;
        match (channels, stated) {
            (Some(given), Some(stated)) if given != stated => {
                bail!("it says that it has {stated} channels ({axes}), not {given}")
            }
            (Some(given), None) if bands == 1 && fastest % given != 0 => bail!(
                "its pages are {axes}, and the last axis must hold the {given} channels; save it \
                 in that order, or as OME-TIFF"
            ),
            _ => facts.remark(format!("the pages are stored as {axes}")),
        }
        Ok(())
    }
}

impl Order {
    /// The file lists `listed` pages.
    pub fn of(text: &str, first: &Page, listed: usize, channels: Option<usize>) -> Result<Self> {
        let mut order = Self::default();
        let axes = if text.contains("<OME") || text.contains(":OME") {
            order.read_ome(text, first, listed, channels).context("its OME description")?;
            None
        } else if text.starts_with("ImageJ") {
            Some(imagej_axes(text)?)
        } else {
            order.array_axes(text, first, channels)?
        };
        if let Some(axes) = axes.filter(|axes| axes.count() >= listed) {
            let count = axes.count();
            ensure!(
                listed == 1 || listed == count,
                "the file is truncated: it has {listed} of its {count} pages"
            );
            axes.vet(channels, first.bands, &mut order.facts)?;
            order.pages.extend(0..count);
            order.pages.sort_by_cached_key(|&index| axes.rank(index));
        }
        if order.pages.is_empty() {
            order.pages.extend(0..listed);
        }
        Ok(order)
    }

    /// tifffile notes the shape of the array, and perhaps the names of its axes.
    fn array_axes(
        &mut self,
        text: &str,
        first: &Page,
        channels: Option<usize>,
    ) -> Result<Option<Axes>> {
        let json: serde_json::Value = serde_json::from_str(text).unwrap_or_default();
        let lengths = json["shape"].as_array().into_iter().flatten();
        let shape = Vec::from_iter(lengths.filter_map(|length| Some(length.as_u64()? as usize)));
        let names = json["axes"].as_str().unwrap_or_default().chars().chain(std::iter::repeat('?'));
        let mut axes = Vec::from_iter(names.zip(shape).filter(|axis| axis.1 != 1));
        if let [(_, height), (_, width), (_, bands)] = axes[..]
            && (first.size.height, first.size.width, first.bands) == (width, bands, 1)
            && channels.map_or(bands < height.min(width).min(33), |it| it == bands && it != height)
        {
            vet_samples(crate::model::Size::checked(width as u64, height as u64)?, bands)?;
            self.has_rows_as_pages = true;
            return Axes::new([('Y', height)]).map(Some);
        }
        let mut within_page = first.size.pixels() * first.bands;
        while within_page > 1 {
            match axes.pop().filter(|axis| within_page.is_multiple_of(axis.1)) {
                Some((_, length)) => within_page /= length,
                None => return Ok(None),
            }
        }
        Axes::new(axes.into_iter().rev()).map(Some)
    }

    fn read_ome(
        &mut self,
        text: &str,
        first: &Page,
        listed: usize,
        channels: Option<usize>,
    ) -> Result<()> {
        let document = roxmltree::Document::parse(text)?;
        let own_id = document.root_element().attribute("UUID");
        let all = document.descendants().filter(|node| node.has_tag_name("Pixels"));
        let mut ranked = Vec::new();
        let mut next_page = 0;
        for (series, pixels) in all.enumerate() {
            let axes = ome_axes(pixels)?;
            axes.vet(channels, first.bands, &mut self.facts)?;
            let bits = pixels.attribute("SignificantBits").and_then(|bits| bits.parse().ok());
            if let Some(bits @ 8..16u8) =
                bits.filter(|_| pixels.attribute("Type") == Some("uint16"))
            {
                self.facts.white = Some(((1 << bits) - 1) as f32);
            }
            let mut blocks = Vec::new();
            for block in pixels.children().filter(|node| node.has_tag_name("TiffData")) {
                let file = block.children().find(|node| node.has_tag_name("UUID"));
                if own_id.zip(file.and_then(|it| it.text())).is_some_and(|(a, b)| a != b.trim()) {
                    self.facts.remark("its OME description names other files too".into());
                    blocks.push((0, 0, 0));
                    continue;
                }
                let mut start = 0usize;
                for &(name, length) in axes.0.iter().rev() {
                    start = start * length + whole(block, &format!("First{name}"), 0)?.min(length);
                }
                let count = if block.has_attribute("IFD") { 1 } else { axes.count().min(listed) };
                blocks.push((whole(block, "IFD", 0)?, start, whole(block, "PlaneCount", count)?));
            }
            if blocks.is_empty() {
                blocks.push((next_page, 0, axes.count()));
            }
            for (page, start, count) in blocks.into_iter().filter(|block| block.2 > 0) {
                next_page = page.saturating_add(count);
                ensure!(next_page <= listed, "the file is truncated: it has only {listed} pages");
                ensure!(ranked.len() + count <= listed, "it names a page twice");
                ranked
                    .extend((0..count).map(|step| (series, axes.rank(start + step), page + step)));
            }
        }
        ranked.sort_unstable();
        for series in ranked.chunk_by(|a, b| a.0 == b.0) {
            let step = |pair: &[(usize, usize, usize)]| pair[1].1 - pair[0].1;
            // A file may hold one channel of all images, but a gap would shift the channels.
            ensure!(
                series.windows(2).all(|pair| step(pair) == step(series) && step(pair) > 0),
                "some of its planes are missing or doubled"
            );
        }
        if ranked.is_empty() {
            self.facts
                .remark("its OME description is elsewhere, so the pages are taken in turn".into());
        }
        self.pages.extend(ranked.into_iter().map(|(_, _, page)| page));
        Ok(())
    }
}

fn whole(node: Node, name: &str, default: usize) -> Result<usize> {
    let parse = |text: &str| text.trim().parse().with_context(|| format!("{name} is '{text}'"));
    node.attribute(name).map_or(Ok(default), parse)
}

fn ome_axes(pixels: Node) -> Result<Axes> {
    let order = pixels.attribute("DimensionOrder").context("it states no DimensionOrder")?;
    let names = order.strip_prefix("XY").filter(|names| names.len() == 3);
    let names = names.filter(|names| "CZT".chars().all(|name| names.contains(name)));
    let channel = pixels.children().find(|node| node.has_tag_name("Channel"));
    let bands = channel.map_or(Ok(1), |channel| whole(channel, "SamplesPerPixel", 1))?.max(1);
    let mut axes = Vec::new();
    for name in names.with_context(|| format!("DimensionOrder is '{order}'"))?.chars() {
        let length = whole(pixels, &format!("Size{name}"), 1)?;
        axes.push((name, if name == 'C' { length.div_ceil(bands) } else { length }));
    }
    Axes::new(axes)
}

fn imagej_axes(text: &str) -> Result<Axes> {
    let field = |key: &str| text.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('='));
    let value = |key: &str| field(key).and_then(|value| value.trim().parse().ok()).unwrap_or(1);
    let mut axes = [('C', value("channels")), ('Z', value("slices")), ('T', value("frames"))];
    // Micro-Manager keeps the order in which it recorded.
    let order = field("order").unwrap_or_default().to_uppercase();
    axes.sort_by_key(|axis| order.find(axis.0));
    let axes = Axes::new(axes)?;
    if axes.count() == value("images") { Ok(axes) } else { Axes::new([('T', value("images"))]) }
}
