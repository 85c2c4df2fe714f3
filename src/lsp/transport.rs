//! Reads messages from a stream, and goes on after a malformed one.
//!
//! The reader of `lsp-server` stops at the first fault, and allocates any length that it is told.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use serde_json::{Value, json};

use crate::model::limits;

const LENGTH_HEADER: &[u8] = b"content-length:";

/// What the client has sent.
pub enum Incoming {
    Request(Request),
    Notification(Notification),
    /// The answer to a request for a refresh, which says nothing.
    Response,
    Malformed(Malformed),
}

/// A message that gets an error for an answer.
pub struct Malformed {
    /// Null if there is none to be found.
    id: Value,
    code: ErrorCode,
    reason: String,
}

impl Malformed {
    /// `lsp-server` has no response with a null id.
    pub fn answer(&self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.reason });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}

fn malformed(id: Value, code: ErrorCode, reason: impl Into<String>) -> Incoming {
    Incoming::Malformed(Malformed { id, code, reason: reason.into() })
}

pub fn write(output: &mut impl Write, message: impl Into<Message>) -> io::Result<()> {
    message.into().write(output)
}

/// The next message, or `None` once the stream has ended.
pub fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let Ok(length) = read_headers(input)?.trim().parse::<u64>() else {
        return Some(malformed(Value::Null, ErrorCode::ParseError, "the length is no number"));
    };
    // The body is left to the search for the next header, since such a length may well be wrong.
    if length > limits::MESSAGE_BYTES as u64 {
        let reason = format!("a message has at most {} MiB", limits::MESSAGE_BYTES >> 20);
        return Some(malformed(Value::Null, ErrorCode::InvalidRequest, reason));
    }
    let mut body = Vec::new();
    if input.take(length).read_to_end(&mut body).ok()? as u64 != length {
        return None;
    }
    Some(match serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(&body))) {
        Ok(value) => classify(value),
        Err(error) => malformed(Value::Null, ErrorCode::ParseError, error.to_string()),
    })
}

/// Reads up to the body, and returns the value of its length. Whatever comes before is skipped.
fn read_headers(input: &mut impl BufRead) -> Option<String> {
    let mut length = None;
    let mut line = Vec::new();
    loop {
        line.clear();
        if input.take(limits::MESSAGE_BYTES as u64).read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        // After a wrong length, the rest of that body comes first on the line.
        let mut starts = line.windows(LENGTH_HEADER.len());
        if let Some(start) = starts.rposition(|own| own.eq_ignore_ascii_case(LENGTH_HEADER)) {
            length = Some(String::from_utf8_lossy(&line[start + LENGTH_HEADER.len()..]).into());
        } else if length.is_some() && line.trim_ascii().is_empty() {
            return length;
        }
    }
}

fn classify(value: Value) -> Incoming {
    let invalid = |id, reason| malformed(id, ErrorCode::InvalidRequest, reason);
    let Value::Object(mut fields) = value else {
        return invalid(Value::Null, "a message is one object");
    };
    let params = fields.remove("params").unwrap_or_default();
    let id = fields.remove("id").filter(|id| !id.is_null());
    let method = match fields.remove("method") {
        Some(Value::String(method)) => method,
        None if fields.contains_key("result") || fields.contains_key("error") => {
            return Incoming::Response;
        }
        _ => return invalid(id.unwrap_or_default(), "the message names no method"),
    };
    let Some(id) = id else { return Incoming::Notification(Notification { method, params }) };
    match serde_json::from_value::<RequestId>(id.clone()) {
        Ok(id) => Incoming::Request(Request { id, method, params }),
        Err(_) => invalid(id, "an id is a string or a 32-bit integer"),
    }
}

/// An editor that works in UTF-16 may hold half a character, which `serde_json` refuses. The edit
/// must not be lost, and U+FFFD in its place keeps every position.
fn without_lone_surrogates(json: &str) -> String {
    const ESCAPE: usize = "\\u0000".len();
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(start) = rest.find('\\') {
        mended.push_str(&rest[..start]);
        rest = &rest[start..];
        let length = match unit(rest) {
            Some(0xD800..=0xDBFF) if matches!(unit(&rest[ESCAPE..]), Some(0xDC00..=0xDFFF)) => {
                2 * ESCAPE
            }
            Some(0xD800..=0xDFFF) => {
                mended.push(char::REPLACEMENT_CHARACTER);
                rest = &rest[ESCAPE..];
                continue;
            }
            _ => rest.ceil_char_boundary(2),
        };
        mended.push_str(&rest[..length]);
        rest = &rest[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_halves_of_a_character_are_replaced() {
        let json = r#""\ud83d\ude00 \ud83d \ude00\ud83d \\ud83d \u00e9\n""#;
        let text: String = serde_json::from_str(&without_lone_surrogates(json)).unwrap();
        assert_eq!(text, "😀 \u{FFFD} \u{FFFD}\u{FFFD} \\ud83d é\n");
        assert_eq!(without_lone_surrogates("\\é\\ud8\\"), "\\é\\ud8\\");
    }
}
