//! Reads a text a few megabytes at a time, so that its length costs no memory.

use std::io::Read;
use std::sync::Arc;

use super::decode::{Decoder, decode};
use crate::error::{Diagnostic, Source};
use crate::model::limits;
use crate::model::limits::past_limit;

/// About how many bytes one part has.
const PART_BYTES: usize = 16 << 20;

/// A text as a run of sources, each of whole lines.
pub struct Parts {
    first: Arc<Source>,
    /// `None` when the first part is the whole text.
    rest: Option<Stream>,
}

/// The text after the first part.
struct Stream {
    reader: Box<dyn Read>,
    decoder: Decoder,
    part_bytes: usize,
    /// Bytes that were read, but are in no part yet.
    pending: Vec<u8>,
    /// The size of the text where that is known, and otherwise the bytes read so far.
    size: u64,
    bytes_read: u64,
    is_at_end: bool,
}

impl From<Arc<Source>> for Parts {
    fn from(first: Arc<Source>) -> Self {
        Self { first, rest: None }
    }
}

impl Parts {
    /// Reads the first part. `size` is 0 where it is not known.
    pub fn open(name: &str, reader: Box<dyn Read>, size: u64) -> Result<Self, Diagnostic> {
        Self::with_part_bytes(name, reader, size, PART_BYTES)
    }

    pub fn with_part_bytes(
        name: &str,
        mut reader: Box<dyn Read>,
        size: u64,
        part_bytes: usize,
    ) -> Result<Self, Diagnostic> {
        let mut pending = Vec::new();
        if read_more(name, &mut reader, part_bytes, &mut pending)? < part_bytes {
            return Ok(decode(name, &pending)?.into());
        }
        let decoder = Decoder::new(name, &pending)?;
        let bytes_read = pending.len() as u64;
        let mut stream =
            Stream { reader, decoder, part_bytes, pending, size, bytes_read, is_at_end: false };
        Ok(Self { first: stream.next_part(name)?, rest: Some(stream) })
    }

    pub fn first(&self) -> &Arc<Source> {
        &self.first
    }

    pub fn is_whole(&self) -> bool {
        self.rest.is_none()
    }

    /// The next of the parts after the first.
    pub fn next_part(&mut self) -> Result<Option<Arc<Source>>, Diagnostic> {
        match &mut self.rest {
            Some(stream) if !(stream.is_at_end && stream.pending.is_empty()) => {
                stream.next_part(&self.first.name).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The whole text as one source, if that is within the limit.
    pub fn joined(mut self) -> Result<Arc<Source>, Diagnostic> {
        if self.is_whole() {
            return Ok(self.first);
        }
        let mut text = self.first.text.clone();
        loop {
            if self.rest.as_ref().is_some_and(|stream| stream.size > limits::DATA_BYTES as u64) {
                return Err(too_large(&self.first.name));
            }
            match self.next_part()? {
                Some(part) => text.push_str(&part.text),
                None => return Ok(Source::new(&self.first.name, text)),
            }
        }
    }
}

impl Stream {
    fn next_part(&mut self, name: &str) -> Result<Arc<Source>, Diagnostic> {
        let length = loop {
            if self.is_at_end {
                break self.pending.len();
            }
            if let Some(length) = self.decoder.whole_rows(&self.pending) {
                break length;
            }
            if self.pending.len() > limits::DATA_BYTES {
                return Err(too_large(name));
            }
            // Doubling keeps the search for the end of a very long line linear.
            self.fill(name, self.part_bytes.max(self.pending.len()))?;
        };
        let part = self.decoder.decode(&self.pending[..length])?;
        self.pending.drain(..length);
        self.fill(name, self.part_bytes)?;
        Ok(Arc::new(part))
    }

    fn fill(&mut self, name: &str, wanted: usize) -> Result<(), Diagnostic> {
        if !self.is_at_end {
            let count = read_more(name, &mut self.reader, wanted, &mut self.pending)?;
            self.is_at_end = count < wanted;
            self.bytes_read += count as u64;
            self.size = self.size.max(self.bytes_read);
        }
        Ok(())
    }
}

fn read_more(
    name: &str,
    reader: &mut dyn Read,
    most: usize,
    to: &mut Vec<u8>,
) -> Result<usize, Diagnostic> {
    reader.take(most as u64).read_to_end(to).map_err(|error| {
        Diagnostic::error("srr::read", format!("cannot read `{name}`: {error}"))
            .help("check the path and its permissions")
    })
}

fn too_large(name: &str) -> Diagnostic {
    past_limit(limits::DATA_BYTES >> 20, "MiB in a demand file").help(format!(
        "only a log with one row per request may be larger; export less than `{name}` holds"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(bytes: &[u8], part_bytes: usize) -> Result<Vec<Arc<Source>>, Diagnostic> {
        let reader = Box::new(std::io::Cursor::new(bytes.to_vec()));
        let mut parts = Parts::with_part_bytes("log", reader, 0, part_bytes)?;
        let mut all = vec![Arc::clone(parts.first())];
        while let Some(part) = parts.next_part()? {
            all.push(part);
        }
        Ok(all)
    }

    #[test]
    fn parts_of_any_size_add_up_to_the_text() {
        let clean = "time,name\n1,índice\n2,\"two\nlines\"\n3,b\n4,café".repeat(3);
        let windows = format!("\u{FEFF}{}", clean.replace('\n', "\r\n"));
        let forms = [
            clean.clone().into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            encoding_rs::WINDOWS_1252.encode(&clean).0.into_owned(),
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            windows.into_bytes(),
        ];
        for bytes in forms {
            for part_bytes in 40..80 {
                let mut text = String::new();
                for part in parts(&bytes, part_bytes).unwrap() {
                    assert_eq!(part.lines_before, text.matches('\n').count());
                    assert_eq!(part.text.matches('"').count() % 2, 0, "{}", part.text);
                    text.push_str(&part.text);
                }
                assert_eq!(text, clean);
            }
        }
    }

    #[test]
    fn parts_in_two_encodings_are_refused() {
        let filler = b"x,y\n".repeat(20);
        for (first, second) in [(&b"\xC3\xAD\n"[..], &b"\xED\n"[..]), (b"\xED\n", b"\xC3\xAD\n")] {
            let error = parts(&[first, &filler, second].concat(), 16).unwrap_err();
            assert!(error.message.contains("mixes UTF-8"), "{error:?}");
        }
    }
}
