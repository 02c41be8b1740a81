//! OpenEXR. The `image` crate would refuse the single-channel files of scientific cameras.

use crate::model::{Depth, Image, Plane, Size};
use anyhow::{Result, anyhow, bail};
use exr::prelude::{Compression, MetaData, ReadChannels, ReadLayers};
use std::io::Cursor;

pub fn is_exr(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x76, 0x2f, 0x31, 0x01])
}

/// Grey or RGB.
pub fn decode(bytes: &[u8]) -> Result<Image> {
    let mut image = decode_with_alpha(bytes)?;
    image.channels.truncate(if image.channels.len() < 3 { 1 } else { 3 });
    Ok(image)
}

/// Alpha comes last, if the file has it.
pub fn decode_with_alpha(bytes: &[u8]) -> Result<Image> {
    let damaged = |error: exr::error::Error| anyhow!("the file is truncated or damaged ({error})");
    for header in MetaData::read_from_buffered(bytes, false).map_err(damaged)?.headers {
        let size = Size::checked(header.layer_size.0 as u64, header.layer_size.1 as u64)?;
        super::raster::vet_samples(size, header.channels.list.len())?;
        let best_ratio = if header.compression == Compression::Uncompressed { 1 } else { 4096 };
        super::require_room(
            size,
            size.pixels() * header.channels.bytes_per_pixel / best_ratio,
            bytes.len(),
        )?;
    }
    let reader = exr::prelude::read()
        .no_deep_data()
        .largest_resolution_level()
        .all_channels()
        .first_valid_layer();
    let layer = reader
        .all_attributes()
        .non_parallel()
        .pedantic()
        .from_buffered(Cursor::new(bytes))
        .map_err(damaged)?
        .layer_data;

    let all = &layer.channel_data.list;
    let named = |name: &str| all.iter().find(|channel| channel.name.eq_case_insensitive(name));
    let chosen = match (named("R"), named("G"), named("B"), named("Y"), all.as_slice()) {
        (Some(red), Some(green), Some(blue), ..) => vec![red, green, blue],
        (.., Some(grey), _) | (.., [grey]) => vec![grey],
        _ => bail!(
            "the EXR file has neither R, G and B nor a single or Y channel; `oiiotool IN -o OUT.tif` converts it"
        ),
    };
    let size = Size::new(layer.size.0, layer.size.1);
    let channels = chosen
        .into_iter()
        .chain(named("A").filter(|_| all.len() > 1))
        .map(|channel| Plane::new(size, channel.sample_data.values_as_f32().collect()))
        .collect();
    Ok(Image { channels, depth: Depth::Float })
}

/// From interleaved grey or RGB samples, with or without alpha.
pub fn encode(size: Size, samples: &[f32]) -> Result<Vec<u8>> {
    use exr::prelude::{AnyChannel, AnyChannels, Encoding, FlatSamples, WritableImage};
    let count = samples.len() / size.pixels();
    let names = if count < 3 { &["Y", "A"][..count] } else { &["R", "G", "B", "A"][..count] };
    let channel = |(index, &name): (usize, &&str)| {
        let plane = samples[index..].iter().step_by(count).copied().collect();
        AnyChannel::new(name, FlatSamples::F32(plane))
    };
    let channels = AnyChannels::sort(names.iter().enumerate().map(channel).collect());
    let (mut bytes, size) = (Cursor::new(Vec::new()), (size.width, size.height));
    exr::prelude::Image::from_encoded_channels(size, Encoding::SMALL_LOSSLESS, channels)
        .write()
        .non_parallel()
        .to_buffered(&mut bytes)?;
    Ok(bytes.into_inner())
}
