//! Decompressors that archives and TIFF share.

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use std::io::{self, BufRead, Read};

/// Four times what the strongest presets of both programs need.
const LARGEST_WINDOW: u32 = 512 << 20;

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
