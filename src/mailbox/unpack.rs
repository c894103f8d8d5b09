//! Takes messages out of what people save them in: an mbox, a zip, a compressed file, Apple's `.emlx`.

use super::allowance::Allowance;
use super::{FolderKind, Location, indexes, mbox};
use crate::base::compression::{expand, is_compressed, peek};
use crate::base::encoding;
use crate::base::file_kind::FileKind;
use crate::base::limits::{Limit, MESSAGE_BYTES};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;
use zip::ZipArchive;

pub(crate) struct Message<'a> {
    pub(crate) location: Location,
    pub(crate) bytes: io::Result<&'a [u8]>,
    pub(crate) folder_kind: FolderKind,
    /// Why it may be only text in the body of another message.
    pub(crate) may_be_pasted: Option<Pasted>,
    /// Its `Content-Length` covers something that looks like a further message.
    pub(crate) covers_another: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Pasted {
    /// It follows another message in a file that is named as one.
    InEmlFile,
    WithinContentLength,
}

impl<'a> Message<'a> {
    fn alone(location: Location, bytes: io::Result<&'a [u8]>, folder_kind: FolderKind) -> Self {
        Self {
            location,
            bytes,
            folder_kind,
            may_be_pasted: None,
            covers_another: false,
        }
    }
}

/// Whether a file may hold several messages.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holds {
    One,
    Any,
}

/// Whether a file that starts so is one message as it stands.
pub(super) fn is_bare(start: &[u8], holds: Holds) -> bool {
    !is_compressed(start)
        && FileKind::of(start) != Some(FileKind::Tar)
        && !starts_emlx(start.strip_prefix(encoding::BOM).unwrap_or(start))
        && (holds == Holds::One || !(start.starts_with(encoding::ZIP) || is_mbox(start)))
}

fn is_mbox(start: &[u8]) -> bool {
    mbox::starts(&encoding::narrow(&start[..start.len().min(64)]))
}

/// Hands on each message of a file. What has been handed on stands even if this then fails.
pub(super) fn each_message(
    file: &File,
    start: &[u8],
    whole: &Location,
    holds: Holds,
    each: &mut dyn FnMut(Message<'_>),
) -> io::Result<()> {
    let allowance = Allowance::for_file(file.metadata()?.len());
    if holds == Holds::One || !start.starts_with(encoding::ZIP) {
        return in_stream(file, &whole.path, whole, holds, &allowance, each);
    }
    in_zip(file, whole, &allowance, each)
}

fn in_zip(file: &File, whole: &Location, allowance: &Allowance, each: &mut dyn FnMut(Message<'_>)) -> io::Result<()> {
    let mut archive = archive(file)?;

    let mut is_empty = true;
    for at in 0..archive.len() {
        let member = archive.by_index_raw(at)?;
        let name = member.mangled_name()?;
        let size = member.size();
        let is_hidden = name
            .iter()
            .any(|part| part.as_encoded_bytes().starts_with(b".") || part == "__MACOSX");
        if member.is_dir()
            || is_hidden
            || indexes::is_file(&name)
            || name.ancestors().skip(1).any(indexes::has_a_folders_name)
        {
            continue;
        }
        drop(member);
        is_empty = false;
        let by_ancestors = FolderKind::of_ancestors(&name, &["".into()]);
        let mut in_its_folder = |message: Message<'_>| {
            let folder_kind = message.folder_kind.max(by_ancestors);
            each(Message { folder_kind, ..message });
        };
        let location = Location {
            member: Some(at as u32),
            ..whole.clone()
        };
        let holds = if name
            .parent()
            .is_some_and(|folder| folder.ends_with("cur") || folder.ends_with("new"))
        {
            Holds::One
        } else {
            Holds::Any
        };
        let read = archive.by_index(at).map_err(io::Error::other).and_then(|member| {
            in_stream(
                member.take(size + 1),
                &name,
                &location,
                holds,
                allowance,
                &mut in_its_folder,
            )
        });
        allowance.check()?;
        if let Err(error) = read {
            let bytes = Err(io::Error::other(format!("{} in the zip: {error}", name.display())));
            each(Message::alone(location, bytes, FolderKind::Inbox));
        }
    }
    if is_empty {
        Err(io::Error::other("the zip holds no files"))
    } else {
        Ok(())
    }
}

/// All of a stream that holds one message.
pub(crate) fn read_capped(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(MESSAGE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

pub(super) fn check_size(len: u64) -> io::Result<()> {
    if len > MESSAGE_BYTES as u64 {
        return Err(io::Error::other(Limit::MessageSize));
    }
    Ok(())
}

fn archive(file: &File) -> io::Result<ZipArchive<BufReader<&File>>> {
    ZipArchive::new(BufReader::new(file)).map_err(|error| io::Error::other(format!("the zip is damaged ({error})")))
}

fn in_stream(
    stream: impl Read + Send,
    name: &Path,
    whole: &Location,
    holds: Holds,
    allowance: &Allowance,
    each: &mut dyn FnMut(Message<'_>),
) -> io::Result<()> {
    let (start, stream) = peek(allowance.counting(expand(stream)?), 4096)?;
    if let Some(kind) = FileKind::of(&start) {
        return Err(io::Error::other(kind.as_mail()));
    }
    if holds == Holds::One || !is_mbox(&start) {
        allowance.take_message()?;
        let folder_kind = if holds == Holds::One {
            FolderKind::of_message(name)
        } else {
            FolderKind::of_file(name, false)
        };
        let bytes = read_capped(stream)?;
        each(Message::alone(whole.clone(), Ok(without_emlx(&bytes)), folder_kind));
        return Ok(());
    }
    let endings = name.file_name().unwrap_or_default().to_string_lossy();
    let is_named_as_one = endings
        .split('.')
        .skip(1)
        .any(|ending| ending.eq_ignore_ascii_case("eml"));
    let folder_kind = FolderKind::of_file(name, true);
    let mut is_first = true;
    mbox::split(lines(&start, stream)?, |message| {
        allowance.take_message()?;
        let may_be_pasted = if is_named_as_one && !is_first {
            Some(Pasted::InEmlFile)
        } else {
            message.is_within_another.then_some(Pasted::WithinContentLength)
        };
        is_first = false;
        let bytes = message.bytes.as_deref().map_err(|limit| *limit);
        each(Message {
            location: Location {
                span: Some(message.span),
                ..whole.clone()
            },
            folder_kind: bytes.map_or(folder_kind, FolderKind::of_mbox_message).max(folder_kind),
            bytes: bytes.map_err(io::Error::other),
            may_be_pasted,
            covers_another: message.covers_another,
        });
        Ok(())
    })
}

/// An mbox streams, unless it was saved in a form whose lines need converting.
fn lines<'a>(start: &[u8], stream: impl Read + 'a) -> io::Result<Box<dyn BufRead + 'a>> {
    if needs_converting(start) {
        return Ok(Box::new(Cursor::new(
            encoding::normalize(&read_capped(stream)?).into_owned(),
        )));
    }
    Ok(Box::new(BufReader::with_capacity(1 << 16, stream)))
}

fn needs_converting(start: &[u8]) -> bool {
    encoding::utf16(start).is_some() || encoding::has_bare_cr_lines(start)
}

/// The message that [`each_message`] found at this place.
pub(super) fn again(mut file: &File, start: &[u8], location: &Location) -> io::Result<Vec<u8>> {
    let from_stream = |stream: &mut (dyn Read + Send)| {
        let (start, stream) = peek(expand(stream)?, 4096)?;
        let Some(span) = &location.span else {
            return Ok(without_emlx(&read_capped(stream)?).to_vec());
        };
        let mut stream = lines(&start, stream)?;
        io::copy(&mut stream.by_ref().take(span.start), &mut io::sink())?;
        read_capped(stream.take(span.end - span.start))
    };
    match (location.member, &location.span) {
        (Some(at), _) => from_stream(&mut archive(file)?.by_index(at as usize)?),
        (None, Some(span)) if !is_compressed(start) && !needs_converting(start) => {
            io::Seek::seek(&mut file, io::SeekFrom::Start(span.start))?;
            read_capped(file.take(span.end - span.start))
        }
        (None, _) => from_stream(&mut file),
    }
}

/// A line that holds only the message's length.
fn starts_emlx(bytes: &[u8]) -> bool {
    let digits = bytes.iter().take_while(|b| b.is_ascii_digit()).count();
    (1..=10).contains(&digits)
        && bytes[digits..]
            .iter()
            .find(|&&b| b != b' ')
            .is_some_and(|b| b"\r\n".contains(b))
}

/// Goes by the property list at the end, since the length is wrong once line ends have been converted.
fn without_emlx(bytes: &[u8]) -> &[u8] {
    let unmarked = bytes.strip_prefix(encoding::BOM).unwrap_or(bytes);
    if !starts_emlx(unmarked) {
        return bytes;
    }
    let line_end = memchr::memchr2(b'\r', b'\n', unmarked).unwrap_or(0);
    let rest = unmarked[line_end..].trim_ascii_start();
    let list =
        memchr::memmem::rfind(rest, b"<?xml").filter(|&at| memchr::memmem::find(&rest[at..], b"<plist").is_some());
    &rest[..list.unwrap_or(rest.len())]
}
