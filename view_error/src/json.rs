//! Writes JSON into a buffer.

use serde::Serialize;

pub(crate) fn write_value(json: &mut Vec<u8>, value: &(impl Serialize + ?Sized)) -> bool {
    serde_json::to_writer(json, value).is_ok()
}

#[inline]
pub(crate) fn write_string(json: &mut Vec<u8>, text: &str) {
    json.push(b'"');
    write_escaped(json, &[text]);
    json.push(b'"');
}

#[inline]
pub(crate) fn write_escaped(json: &mut Vec<u8>, pieces: &[&str]) {
    let start = json.len();
    for piece in pieces {
        json.extend_from_slice(piece.as_bytes());
    }
    escape_from(json, start);
}

/// Makes the text at the end of the buffer fit for a JSON string. One test of the whole costs less
/// than one for each piece.
#[inline]
pub(crate) fn escape_from(json: &mut Vec<u8>, start: usize) {
    if has_special(&json[start..]) {
        escape(json, start);
    }
}

#[inline]
fn has_special(text: &[u8]) -> bool {
    let is_special = |byte: &u8| (*byte < 0x20) | (*byte == b'"') | (*byte == b'\\');
    // A fixed size and no early exit let the compiler test a whole block at once.
    let in_block = |block: &[u8]| {
        block[..16]
            .iter()
            .fold(false, |found, byte| found | is_special(byte))
    };
    match text.len().checked_sub(16) {
        Some(last) => text.chunks_exact(16).any(in_block) || in_block(&text[last..]),
        None => text.iter().any(is_special),
    }
}

#[cold]
fn escape(json: &mut Vec<u8>, start: usize) {
    let text = json.split_off(start);
    let quoted = serde_json::Value::from(String::from_utf8_lossy(&text)).to_string();
    json.extend_from_slice(&quoted.as_bytes()[1..quoted.len() - 1]);
}
