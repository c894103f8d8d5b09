//! Expands gzip, zstd, xz and bzip2, whatever the file is called, within limits.

use super::limits::{EXPANDED_BYTES, EXPANSION, Limit, WINDOW_BYTES};
use ruzstd::decoding::errors::FrameDecoderError;
use ruzstd::decoding::{FrameDecoder, StreamingDecoder};
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Clone, Copy)]
enum Codec {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

fn codec(start: &[u8]) -> Option<Codec> {
    match start {
        [0x1f, 0x8b, ..] => Some(Codec::Gzip),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Some(Codec::Zstd),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Codec::Xz),
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => Some(Codec::Bzip2),
        _ => None,
    }
}

pub(crate) fn is_compressed(start: &[u8]) -> bool {
    codec(start).is_some()
}

/// The first bytes of a stream, and the stream again from its start.
pub(crate) fn peek<R: Read>(mut stream: R, bytes: u64) -> io::Result<(Vec<u8>, impl Read + use<R>)> {
    let mut start = Vec::new();
    stream.by_ref().take(bytes).read_to_end(&mut start)?;
    Ok((start.clone(), Cursor::new(start).chain(stream)))
}

/// The stream, expanded if it is compressed.
pub(crate) fn expand<'a>(stream: impl Read + Send + 'a) -> io::Result<Box<dyn Read + Send + 'a>> {
    let (start, stream) = peek(stream, 6)?;
    let Some(codec) = codec(&start) else {
        return Ok(Box::new(stream));
    };
    let taken = Arc::new(AtomicU64::new(0));
    let packed = BufReader::with_capacity(
        1 << 15,
        Counted {
            stream,
            taken: taken.clone(),
        },
    );
    let stream: Box<dyn Read + Send + 'a> = match codec {
        Codec::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(packed)),
        Codec::Zstd => Box::new(Frames(Some(zstd_frame(packed)?))),
        Codec::Xz => Box::new(lzma_rust2::XzReader::new_mem_limit(
            packed,
            true,
            (WINDOW_BYTES >> 10) as u32,
        )),
        Codec::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(packed)),
    };
    Ok(Box::new(Bounded {
        stream,
        taken,
        given: 0,
    }))
}

/// Fails if so many packed bytes may not expand this far.
pub(crate) fn check_expansion(packed: u64, expanded: u64) -> io::Result<()> {
    if expanded > EXPANDED_BYTES.max(packed.saturating_mul(EXPANSION)) {
        Err(io::Error::other(Limit::Expansion))
    } else {
        Ok(())
    }
}

/// Counts the packed bytes that a decoder takes.
struct Counted<R> {
    stream: R,
    taken: Arc<AtomicU64>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.stream.read(buffer)?;
        self.taken.fetch_add(read as u64, Relaxed);
        Ok(read)
    }
}

/// A decoder that fails once it has given too much for what it has taken.
struct Bounded<R> {
    stream: R,
    taken: Arc<AtomicU64>,
    given: u64,
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Damaged data must not cost more than this file, even if a decoder panics on it.
        let read = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.stream.read(buffer)));
        let read = read.unwrap_or_else(|_| Err(io::ErrorKind::InvalidData.into()));
        let read = read.map_err(|error| match error.kind() {
            io::ErrorKind::OutOfMemory => io::Error::other(Limit::Window),
            _ => io::Error::other(format!("the compressed data is damaged or cut short ({error})")),
        })?;
        self.given += read as u64;
        check_expansion(self.taken.load(Relaxed), self.given)?;
        Ok(read)
    }
}

fn zstd_frame<R: BufRead>(packed: R) -> io::Result<StreamingDecoder<R, FrameDecoder>> {
    let mut decoder = FrameDecoder::new();
    decoder.set_max_window_size(WINDOW_BYTES as u64);
    StreamingDecoder::new_with_decoder(packed, decoder).map_err(|error| match error {
        FrameDecoderError::WindowSizeTooBig { .. } => io::Error::new(io::ErrorKind::OutOfMemory, Limit::Window),
        error => io::Error::other(error),
    })
}

/// `ruzstd` stops after one frame and checks no sum, but a file may hold several frames.
struct Frames<R: BufRead>(Option<StreamingDecoder<R, FrameDecoder>>);

impl<R: BufRead> Read for Frames<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(frame) = self.0.as_mut() {
            let read = frame.read(buffer)?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let Some((mut rest, ended)) = self.0.take().map(StreamingDecoder::into_parts) else {
                break;
            };
            if ended
                .get_checksum_from_data()
                .is_some_and(|sum| Some(sum) != ended.get_calculated_checksum())
            {
                return Err(io::Error::other("wrong checksum"));
            } else if !rest.fill_buf()?.is_empty() {
                self.0 = Some(zstd_frame(rest)?);
            }
        }
        Ok(0)
    }
}
