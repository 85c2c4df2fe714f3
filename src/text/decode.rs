//! The one way from bytes to text.

use std::borrow::Cow;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::composed;
use crate::error::{Diagnostic, Source};

/// How many bytes at the start of a file decide whether it is UTF-16 or binary.
const SAMPLE: usize = 4096;
const SAVE_AS_UTF8: &str = "save the file as UTF-8";

/// Signatures of files that get passed in place of text, and the way out for each.
const SIGNATURES: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "it looks like a workbook or a ZIP archive; export the sheet as CSV"),
    (b"\xD0\xCF\x11\xE0", "it looks like an Office document; export it as CSV or plain text"),
    (b"\x1F\x8B", "it is compressed with gzip; unpack it first"),
    (b"%PDF-", "it is a PDF; copy the text into a plain file"),
    (b"\xFF\xFE\0\0", "it is UTF-32; save the file as UTF-8"),
    (b"\0\0\xFE\xFF", "it is UTF-32; save the file as UTF-8"),
];

/// Decodes a file into composed Unicode whose lines end in `\n`.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Arc<Source>, Diagnostic> {
    if let Some((_, help)) = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        return Err(binary(name, help));
    }
    let (encoding, body) = match Encoding::for_bom(bytes) {
        Some((encoding, length)) => (Some(encoding), &bytes[length..]),
        None => (unmarked_utf16(bytes), bytes),
    };
    let text = match encoding {
        Some(encoding) if encoding != UTF_8 => utf16(name, body, encoding)?,
        _ if is_binary(body) => return Err(binary(name, "srr reads plain text in UTF-8 or UTF-16")),
        _ => eight_bit(name, body, encoding.is_some())?,
    };
    if is_binary(text.as_bytes()) {
        return Err(binary(name, "srr reads plain text in UTF-8 or UTF-16"));
    }
    Ok(Source::new(name, without_fence(normalise(&text))))
}

fn normalise(text: &str) -> String {
    // DOS tools end a file with Ctrl-Z, and re-saving can double a byte-order mark.
    let text = composed(text.trim_start_matches('\u{FEFF}').trim_end_matches('\x1A'));
    match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text.into_owned(),
    }
}

/// Empties the fence lines of a block copied from Markdown, so that line numbers stay.
fn without_fence(text: String) -> String {
    let inside = text.strip_prefix("```").and_then(|rest| rest.trim_end().strip_suffix("```"));
    inside.and_then(|inside| Some(inside[inside.find('\n')?..].to_owned())).unwrap_or(text)
}

fn binary(name: &str, help: &str) -> Diagnostic {
    Diagnostic::error("srr::binary_file", format!("`{name}` is not a text file")).help(help)
}

fn is_binary(bytes: &[u8]) -> bool {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let controls = sample.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25 | 28..=31)).count();
    bytes.contains(&0) || controls > 2 + sample.len() / 50
}

/// Every input is mostly ASCII, which in UTF-16 leaves every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let zeros = |start| sample.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    let dominates = |many: usize, few: usize| many > sample.len() / 8 && many > 4 * few;
    match (zeros(0), zeros(1)) {
        (even, odd) if dominates(odd, even) => Some(UTF_16LE),
        (even, odd) if dominates(even, odd) => Some(UTF_16BE),
        _ => None,
    }
}

fn utf16<'a>(name: &str, bytes: &'a [u8], encoding: &'static Encoding) -> Result<Cow<'a, str>, Diagnostic> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        Diagnostic::error("srr::encoding", format!("`{name}` starts as UTF-16, but is damaged or cut off"))
            .help(SAVE_AS_UTF8)
    })
}

/// Reads UTF-8, or Windows-1252 when nothing speaks against it.
fn eight_bit<'a>(name: &str, bytes: &'a [u8], marked_utf8: bool) -> Result<Cow<'a, str>, Diagnostic> {
    let first_invalid = match std::str::from_utf8(bytes) {
        Ok(text) => return Ok(Cow::Borrowed(text)),
        Err(error) => error.valid_up_to(),
    };
    let (place, cause) = if let Some(place) = foreign_to_western(bytes) {
        (place.max(first_invalid), "is neither UTF-8 nor Windows-1252, and does not say what it is")
    } else if marked_utf8 || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        (first_invalid, "mixes UTF-8 with another encoding")
    } else {
        return Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0);
    };
    let before = normalise(&String::from_utf8_lossy(&bytes[..place]));
    let rest = bytes[place..].split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
    let rest = String::from_utf8_lossy(&rest[..rest.len().min(80)]);
    let span = before.len()..before.len() + rest.chars().next().map_or(0, char::len_utf8);
    Err(Diagnostic::error("srr::encoding", format!("`{name}` {cause}"))
        .at(&Source::new(name, before + &rest), span, format!("the byte 0x{:02X}", bytes[place]))
        .help(SAVE_AS_UTF8))
}

/// Finds a byte that Windows-1252 lacks, or a longer run of accented letters than Western words have.
fn foreign_to_western(bytes: &[u8]) -> Option<usize> {
    let mut offset = 0;
    for chunk in bytes.utf8_chunks() {
        offset += chunk.valid().len();
        let is_run = bytes.get(offset..offset + 4).is_some_and(|run| run.iter().all(|&byte| byte > 0xA0));
        if is_run || matches!(chunk.invalid(), [0x81 | 0x8D | 0x8F | 0x90 | 0x9D]) {
            return Some(offset);
        }
        offset += chunk.invalid().len();
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "files índice\níndice <= 4\n";

    fn code(bytes: &[u8]) -> &'static str {
        decode("input", bytes).unwrap_err().code
    }

    #[test]
    fn every_encoding_gives_the_clean_text() {
        let marked = format!("\u{FEFF}{CLEAN}");
        let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
        let forms = [
            marked.clone().into_bytes(),
            little(&marked),
            little(CLEAN),
            big(&marked),
            big(CLEAN),
            WINDOWS_1252.encode(CLEAN).0.into_owned(),
            CLEAN.replace('\n', "\r\n").into_bytes(),
            CLEAN.replace('\n', "\r").into_bytes(),
            CLEAN.replace('í', "i\u{301}").into_bytes(),
            format!("{CLEAN}\x1A").into_bytes(),
        ];
        for bytes in forms {
            assert_eq!(decode("input", &bytes).unwrap().text, CLEAN, "{bytes:?}");
        }
    }

    #[test]
    fn binary_files_are_refused() {
        assert_eq!(code(b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"), "srr::binary_file");
        assert_eq!(code(b"PK\x03\x04sheet"), "srr::binary_file");
        assert_eq!(code(&[0; 64]), "srr::binary_file");
    }

    #[test]
    fn doubtful_encodings_are_not_guessed() {
        assert_eq!(code(&encoding_rs::WINDOWS_1251.encode("files видео").0), "srr::encoding");
        assert_eq!(code(b"\xFF\xFEa\0b"), "srr::encoding");
        let mixed = decode("input", b"\xC3\xAD\r\nx\xED").unwrap_err();
        assert!(mixed.message.contains("mixes UTF-8"));
        assert_eq!(&mixed.source.unwrap().text[mixed.labels[0].span.clone()], "\u{FFFD}");
    }
}
