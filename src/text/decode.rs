//! The one way from bytes to text.

use std::borrow::Cow;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::typography::composed;
use crate::error::{Diagnostic, Source};

/// How many bytes at the start of a file decide whether it is UTF-16 or binary.
const SAMPLE_BYTES: usize = 4096;
const LONGEST_QUOTE: usize = 1 << 20;
const PLAIN_TEXT: &str = "srr reads plain text in UTF-8 or UTF-16";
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
    let Source { name, text, .. } = Decoder::new(name, bytes)?.decode(bytes)?;
    Ok(Source::new(name, without_fence(text)))
}

/// Decodes the parts of one file in order.
pub struct Decoder {
    name: String,
    /// `None` while every byte so far is ASCII.
    encoding: Option<&'static Encoding>,
    /// The length of the byte-order mark, until the first part is decoded.
    mark_length: usize,
    lines: usize,
}

impl Decoder {
    /// `start` is the first bytes of the file.
    pub fn new(name: &str, start: &[u8]) -> Result<Self, Diagnostic> {
        if let Some((_, help)) =
            SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature))
        {
            return Err(not_text(name, help));
        }
        let (encoding, mark_length) = match Encoding::for_bom(start) {
            Some((encoding, length)) => (Some(encoding), length),
            None => (unmarked_utf16(start), 0),
        };
        let decoder = Self { name: name.to_owned(), encoding, mark_length, lines: 0 };
        if decoder.utf16().is_none() && is_binary(start) {
            return Err(not_text(name, PLAIN_TEXT));
        }
        Ok(decoder)
    }

    fn utf16(&self) -> Option<&'static Encoding> {
        self.encoding.filter(|encoding| [UTF_16LE, UTF_16BE].contains(encoding))
    }

    /// How many of the bytes make up whole lines, where a break inside quotes ends no line.
    pub fn whole_rows(&self, bytes: &[u8]) -> Option<usize> {
        let width = if self.utf16().is_some() { 2 } else { 1 };
        let is_big_endian = self.encoding == Some(UTF_16BE);
        let mut is_quoted = false;
        let mut previous = 0;
        let mut last_break = None;
        let mut last_unquoted_break = None;
        for (place, unit) in bytes.chunks_exact(width).enumerate() {
            let byte = narrow(unit, is_big_endian);
            // A break counts only once the next unit is seen, so that `\r\n` is never cut in two.
            if previous == b'\n' || (previous == b'\r' && byte != b'\n') {
                last_break = Some(place * width);
                if !is_quoted {
                    last_unquoted_break = last_break;
                }
            }
            is_quoted ^= byte == b'"';
            previous = byte;
        }
        // A quote that stays open this long is a stray one, as in `5" disk`.
        let is_stray = bytes.len() - last_unquoted_break.unwrap_or(0) > LONGEST_QUOTE;
        if is_stray { last_break } else { last_unquoted_break }
    }

    pub fn decode(&mut self, bytes: &[u8]) -> Result<Source, Diagnostic> {
        let bytes = &bytes[std::mem::take(&mut self.mark_length)..];
        let text = match self.utf16() {
            Some(encoding) => decode_utf16(&self.name, bytes, encoding)?,
            None if is_binary(bytes) => return Err(not_text(&self.name, PLAIN_TEXT)),
            None => self.decode_eight_bit(bytes)?,
        };
        if is_binary(text.as_bytes()) {
            return Err(not_text(&self.name, PLAIN_TEXT));
        }
        let source =
            Source { name: self.name.clone(), text: normalise(&text), lines_before: self.lines };
        self.lines += source.text.bytes().filter(|&byte| byte == b'\n').count();
        Ok(source)
    }

    /// Reads UTF-8, or Windows-1252 when nothing speaks against it.
    fn decode_eight_bit<'a>(&mut self, bytes: &'a [u8]) -> Result<Cow<'a, str>, Diagnostic> {
        const MIXES: &str = "mixes UTF-8 with another encoding";
        let first_invalid = match std::str::from_utf8(bytes) {
            Ok(text) => {
                if let Some(place) = bytes.iter().position(|byte| !byte.is_ascii()) {
                    let earlier_encoding = self.encoding.replace(UTF_8);
                    if earlier_encoding == Some(WINDOWS_1252) {
                        return Err(self.fault(bytes, place, MIXES));
                    }
                }
                return Ok(Cow::Borrowed(text));
            }
            Err(error) => error.valid_up_to(),
        };
        if let Some(place) = foreign_to_western(bytes) {
            let cause = "is neither UTF-8 nor Windows-1252, and does not say what it is";
            return Err(self.fault(bytes, place.max(first_invalid), cause));
        }
        if self.encoding == Some(UTF_8)
            || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
        {
            return Err(self.fault(bytes, first_invalid, MIXES));
        }
        self.encoding = Some(WINDOWS_1252);
        Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0)
    }

    fn fault(&self, bytes: &[u8], place: usize, cause: &str) -> Diagnostic {
        let before = normalise(&String::from_utf8_lossy(&bytes[..place]));
        let rest = bytes[place..].split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
        let rest = String::from_utf8_lossy(&rest[..rest.len().min(80)]);
        let span = before.len()..before.len() + rest.chars().next().map_or(0, char::len_utf8);
        let source =
            Source { name: self.name.clone(), text: before + &rest, lines_before: self.lines };
        Diagnostic::error("srr::encoding", format!("`{}` {cause}", self.name))
            .at(&Arc::new(source), span, format!("the byte 0x{:02X}", bytes[place]))
            .help(SAVE_AS_UTF8)
    }
}

/// A code unit of one or two bytes as one byte, or 0 if it does not fit.
fn narrow(unit: &[u8], is_big_endian: bool) -> u8 {
    match *unit {
        [byte] => byte,
        [0, byte] if is_big_endian => byte,
        [byte, 0] if !is_big_endian => byte,
        _ => 0,
    }
}

fn normalise(text: &str) -> String {
    // DOS tools end a file with Ctrl-Z, and re-saving can double a byte-order mark.
    let text = composed(text.trim_start_matches('\u{FEFF}').trim_end_matches('\x1A'));
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into_owned()
    }
}

/// Empties the fence lines of a block copied from Markdown, so that line numbers stay.
fn without_fence(text: String) -> String {
    if let Some(rest) = text.strip_prefix("```")
        && let Some(inside) = rest.trim_end().strip_suffix("```")
        && let Some(line_end) = inside.find('\n')
    {
        return inside[line_end..].to_owned();
    }
    text
}

fn not_text(name: &str, help: &str) -> Diagnostic {
    Diagnostic::error("srr::binary_file", format!("`{name}` is not a text file")).help(help)
}

fn is_binary(bytes: &[u8]) -> bool {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let controls = sample.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25 | 28..=31)).count();
    bytes.contains(&0) || controls > 2 + sample.len() / 50
}

/// Every input is mostly ASCII, which in UTF-16 leaves every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let zeros = |start| sample.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    let dominates = |many: usize, few: usize| many > sample.len() / 8 && many > 4 * few;
    let even = zeros(0);
    let odd = zeros(1);
    if dominates(odd, even) {
        Some(UTF_16LE)
    } else if dominates(even, odd) {
        Some(UTF_16BE)
    } else {
        None
    }
}

fn decode_utf16<'a>(
    name: &str,
    bytes: &'a [u8],
    encoding: &'static Encoding,
) -> Result<Cow<'a, str>, Diagnostic> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        Diagnostic::error(
            "srr::encoding",
            format!("`{name}` starts as UTF-16, but is damaged or cut off"),
        )
        .help(SAVE_AS_UTF8)
    })
}

/// Finds a byte that Windows-1252 lacks, or a longer run of accented letters than Western words
/// have.
fn foreign_to_western(bytes: &[u8]) -> Option<usize> {
    let mut offset = 0;
    for chunk in bytes.utf8_chunks() {
        offset += chunk.valid().len();
        let is_run =
            bytes.get(offset..offset + 4).is_some_and(|run| run.iter().all(|&byte| byte > 0xA0));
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
        let little =
            |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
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
