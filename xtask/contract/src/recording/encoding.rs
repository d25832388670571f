//! From the bytes of a body to the text that a client would read.

use std::borrow::Cow;
use std::fmt::Write;
use std::io::Read;

use flate2::read::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};

pub(super) const LARGEST_BODY_IN_MEBIBYTES: u64 = 16;
const GZIP: [u8; 3] = [0x1f, 0x8b, 8];

/// Undoes each coding of a `Content-Encoding`. `None` if one is unknown or broken, or if the result
/// is past the limit.
pub(super) fn decompress<'a>(codings: &str, bytes: &'a [u8]) -> Option<Cow<'a, [u8]>> {
    let codings = codings
        .rsplit(',')
        .map(|coding| coding.trim().to_ascii_lowercase());
    let mut bytes = Cow::Borrowed(bytes);
    for coding in codings {
        bytes = Cow::Owned(match &*coding {
            _ if bytes.is_empty() => break,
            "" if bytes.starts_with(&GZIP) => read(MultiGzDecoder::new(&*bytes))?,
            "" | "identity" => continue,
            "gzip" | "x-gzip" => read(MultiGzDecoder::new(&*bytes))?,
            // Some servers leave out zlib's wrapper.
            "deflate" => {
                read(ZlibDecoder::new(&*bytes)).or_else(|| read(DeflateDecoder::new(&*bytes)))?
            }
            "br" => read(brotli_decompressor::Decompressor::new(&*bytes, 4096))?,
            "zstd" => zstd(&bytes)?,
            _ => return None,
        });
    }
    Some(bytes)
}

fn read(decoder: impl Read) -> Option<Vec<u8>> {
    let (largest, mut bytes) = (LARGEST_BODY_IN_MEBIBYTES << 20, Vec::new());
    let length = decoder.take(largest + 1).read_to_end(&mut bytes).ok()?;
    (length as u64 <= largest).then_some(bytes)
}

/// One decoder reads one frame.
fn zstd(mut frames: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while !frames.is_empty() && bytes.len() as u64 <= LARGEST_BODY_IN_MEBIBYTES << 20 {
        bytes.extend(read(
            ruzstd::decoding::StreamingDecoder::new(&mut frames).ok()?,
        )?);
    }
    frames.is_empty().then_some(bytes)
}

/// `None` if it is not UTF-8, UTF-16 or Latin-1.
pub(super) fn text(content_type: &str, bytes: &[u8]) -> Option<String> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Some(text.to_owned());
    }
    let content_type = content_type.to_ascii_lowercase().replace('"', "");
    let charset = content_type
        .split(';')
        .find_map(|part| part.trim().strip_prefix("charset="));
    let (unit, bytes): (fn([u8; 2]) -> u16, _) = match (bytes, charset.unwrap_or_default()) {
        (_, "iso-8859-1" | "latin1") => {
            return Some(bytes.iter().copied().map(char::from).collect());
        }
        ([0xff, 0xfe, rest @ ..], _) | (rest, "utf-16le") => (u16::from_le_bytes, rest),
        ([0xfe, 0xff, rest @ ..], _) | (rest, "utf-16be" | "utf-16") => (u16::from_be_bytes, rest),
        _ => return None,
    };
    let (pairs, []) = bytes.as_chunks() else {
        return None;
    };
    String::from_utf16(&Vec::from_iter(pairs.iter().copied().map(unit))).ok()
}

/// Any bytes as a text in which masks can stand. A byte that is not printable is written `<ff>`.
pub(super) fn spell(bytes: &[u8]) -> String {
    let mut text = String::new();
    for &byte in bytes {
        match byte {
            b' '..=b'~' if byte != b'<' => text.push(byte.into()),
            _ => _ = write!(text, "<{byte:02x}>"),
        }
    }
    text
}
