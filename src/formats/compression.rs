//! Decompressors that several formats share.

use anyhow::{Result, anyhow, ensure};
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use std::borrow::Cow;
use std::io::{self, BufRead, Read};

/// Four times what the strongest presets of both programs need.
const LARGEST_WINDOW: u32 = 512 << 20;

/// Of one file that is unpacked into memory.
const LARGEST_UNPACKED: u64 = 512 << 20;

/// The contents of a gzipped file, and any other file as it is.
pub fn gunzipped(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    match bytes {
        [0x1f, 0x8b, 8, ..] => {
            unpacked(|| flate2::bufread::MultiGzDecoder::new(bytes)).map(Cow::from)
        }
        _ => Ok(bytes.into()),
    }
}

/// All that a decompressor gives. It runs twice, so that the size is known before memory is taken.
pub fn unpacked<R: Read>(open: impl Fn() -> R) -> Result<Vec<u8>> {
    let damaged = |cause| anyhow!("the compressed data is truncated or damaged ({cause})");
    let length =
        io::copy(&mut open().take(LARGEST_UNPACKED + 1), &mut io::sink()).map_err(damaged)?;
    ensure!(
        length <= LARGEST_UNPACKED,
        "it unpacks to more than the limit of {} MiB",
        LARGEST_UNPACKED >> 20
    );
    let mut bytes = Vec::with_capacity(length as usize);
    open().read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

pub fn xz(source: impl Read) -> impl Read {
    lzma_rust2::XzReader::new_mem_limit(source, true, LARGEST_WINDOW >> 10)
}

/// Reads all frames, where the crate's own reader ends after the first and checks no sum.
pub fn zstandard(source: impl BufRead) -> impl Read {
    let mut frame = FrameDecoder::new();
    frame.set_max_window_size(LARGEST_WINDOW.into());
    Zstandard { source, frame }
}

struct Zstandard<R> {
    source: R,
    frame: FrameDecoder,
}

impl<R: BufRead> Read for Zstandard<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self { source, frame } = self;
        while frame.can_collect() == 0 {
            if !frame.is_finished() {
                let block = BlockDecodingStrategy::UptoBlocks(1);
                frame.decode_blocks(&mut *source, block).map_err(io::Error::other)?;
                continue;
            }
            let stated = frame.get_checksum_from_data();
            if stated.is_some() && stated != frame.get_calculated_checksum() {
                return Err(io::Error::other("its checksum is wrong"));
            }
            if source.fill_buf()?.is_empty() {
                return Ok(0);
            }
            match frame.reset(&mut *source) {
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                    length,
                    ..
                })) => drop(io::copy(&mut source.take(length.into()), &mut io::sink())?),
                other => other.map_err(io::Error::other)?,
            }
        }
        frame.read(buffer)
    }
}
