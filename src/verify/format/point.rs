//! A point of the region: a list of rates, or to keep a long series small, one string of them.

use serde::de::{self, Deserializer, IntoDeserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use crate::number::Exact;

#[derive(Clone, Debug, PartialEq)]
pub struct StoredPoint {
    pub rates: Vec<Exact>,
    /// Whether it is written as one string, with a space between the rates.
    pub is_packed: bool,
}

impl Serialize for StoredPoint {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !self.is_packed {
            return self.rates.serialize(serializer);
        }
        let rates: Vec<String> = self.rates.iter().map(Exact::to_string).collect();
        serializer.serialize_str(&rates.join(" "))
    }
}

impl<'de> Deserialize<'de> for StoredPoint {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(PointVisitor)
    }
}

struct PointVisitor;

impl<'de> Visitor<'de> for PointVisitor {
    type Value = StoredPoint;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a list of rates, or a string of them")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<StoredPoint, E> {
        let rates = text.split(' ').map(|rate| Exact::deserialize(rate.into_deserializer()));
        Ok(StoredPoint { rates: rates.collect::<Result<_, E>>()?, is_packed: true })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<StoredPoint, A::Error> {
        let rates = Vec::deserialize(de::value::SeqAccessDeserializer::new(list))?;
        Ok(StoredPoint { rates, is_packed: false })
    }
}
