//! Places in a decoded text, as places in the text that was given.
//!
//! Decoding keeps the lines, but changes their ends, composes letters, and drops marks and fences.

use super::lines::line_spans;
use super::typography::composed;
use crate::error::Span;

/// No letter is made of more bytes than this.
const LONGEST_LETTER: usize = 128;

/// Offsets that stand for the same place. From each on, both texts go on alike up to the next.
#[derive(Debug)]
pub struct Offsets(Vec<Anchor>);

#[derive(Clone, Copy, Debug)]
struct Anchor {
    given: usize,
    decoded: usize,
}

impl Offsets {
    pub fn new(given: &str, decoded: &str) -> Self {
        let mut offsets = Self(vec![Anchor { given: 0, decoded: 0 }]);
        if given == decoded {
            return offsets;
        }
        for (mut own, other) in line_spans(given).into_iter().zip(line_spans(decoded)) {
            if own.start == 0 {
                own.start = own.end - given[own.clone()].trim_start_matches('\u{FEFF}').len();
            }
            let start = Anchor { given: own.start, decoded: other.start };
            offsets.0.push(start);
            offsets.follow_letters(&given[own], &decoded[other], start);
        }
        offsets
    }

    /// Notes the end of each letter of a line that composing has changed.
    fn follow_letters(&mut self, mut given: &str, mut decoded: &str, mut place: Anchor) {
        if given == decoded {
            return;
        }
        while let Some((own, other)) = first_letter(given, decoded) {
            (given, decoded) = (&given[own..], &decoded[other..]);
            place = Anchor { given: place.given + own, decoded: place.decoded + other };
            if own != other {
                self.0.push(place);
            }
        }
    }

    /// `given` is the text that these were made from.
    pub fn span_in_given(&self, given: &str, span: &Span) -> Span {
        let place = |offset: usize| {
            let anchor = self.0[self.0.partition_point(|own| own.decoded <= offset) - 1];
            given.floor_char_boundary(anchor.given + (offset - anchor.decoded))
        };
        let start = place(span.start);
        start..place(span.end).max(start)
    }

    /// `decoded` is the text that these were made from.
    pub fn offset_in_decoded(&self, decoded: &str, offset: usize) -> usize {
        let next = self.0.partition_point(|own| own.given <= offset);
        let anchor = self.0[next - 1];
        let most = self.0.get(next).map_or(usize::MAX, |own| own.decoded);
        decoded.floor_char_boundary((anchor.decoded + (offset - anchor.given)).min(most))
    }
}

/// The lengths of the shortest start of `given` that composes to a start of `decoded`, and of that.
fn first_letter(given: &str, decoded: &str) -> Option<(usize, usize)> {
    let ends = given.char_indices().map(|(start, character)| start + character.len_utf8());
    for end in ends.take_while(|&end| end <= LONGEST_LETTER) {
        let letter = composed(&given[..end]);
        if decoded.starts_with(&*letter) {
            return Some((end, letter.len()));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::decode;

    #[test]
    fn a_word_is_found_whatever_decoding_did_before_it() {
        for given in [
            "a\r\n\r\nb word\r\n",
            "a\rb\rword",
            "\u{FEFF}word",
            "i\u{301}e\u{323}\u{301} \u{1112}\u{1161}\u{11AB} \u{212A} \u{958} word e\u{301}",
            "```srr\r\n😀 word\r\n```\r\n",
            "word\x1A",
        ] {
            let decoded = &decode("text", given.as_bytes()).unwrap().text;
            let offsets = Offsets::new(given, decoded);
            let start = decoded.find("word").unwrap();
            let span = offsets.span_in_given(given, &(start..start + 4));
            assert_eq!(&given[span.clone()], "word", "{given:?}");
            assert_eq!(offsets.offset_in_decoded(decoded, span.start), start, "{given:?}");
            for offset in 0..given.len() + 2 {
                let inside = offsets.offset_in_decoded(decoded, offset);
                assert!(decoded.is_char_boundary(inside));
                assert!(given.get(offsets.span_in_given(given, &(inside..inside + 1))).is_some());
            }
        }
    }
}
