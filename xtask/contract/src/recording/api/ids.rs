//! Makes up texts that are well formed and name nothing.

use std::ops::RangeInclusive;

use regex_lite::Regex;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, Hir, HirKind};

/// A common form of an id.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::recording) enum IdShape {
    Name,
    Number,
    Uuid,
    ObjectId,
}

impl IdShape {
    pub(in crate::recording) const ALL: [Self; 4] =
        [Self::Name, Self::Number, Self::Uuid, Self::ObjectId];

    pub(in crate::recording) fn text(self) -> &'static str {
        match self {
            Self::Name => "no-such-item",
            Self::Number => "987654321",
            Self::Uuid => "98765432-1000-4000-8000-987654321000",
            Self::ObjectId => "987654321000abcdef987654",
        }
    }

    /// For a message.
    pub(in crate::recording) fn name(self) -> &'static str {
        match self {
            Self::Name => "a name",
            Self::Number => "a number",
            Self::Uuid => "a UUID",
            Self::ObjectId => "an ObjectId",
        }
    }
}

/// `None` if the format is not known.
pub(super) fn of_format(format: &str) -> Option<&'static str> {
    Some(
        match &*format.replace(['-', '_'], "").to_ascii_lowercase() {
            "uuid" | "uuid4" | "guid" => IdShape::Uuid.text(),
            "objectid" | "bsonobjectid" | "mongoid" => IdShape::ObjectId.text(),
            "int32" | "int64" | "uint32" | "uint64" | "integer" | "snowflake" => {
                IdShape::Number.text()
            }
            "ulid" => "01987654321098765432109876",
            "ksuid" => "198765432109876543210987654",
            "byte" => "bm8tc3VjaC1pdGVt",
            "datetime" => "2001-02-03T04:05:06Z",
            "date" => "2001-02-03",
            "time" => "04:05:06",
            "duration" => "PT1S",
            // These are reserved, so a service that uses one reaches nobody.
            "email" => "nobody@example.invalid",
            "uri" | "url" => "http://example.invalid/",
            "hostname" => "example.invalid",
            "ipv4" => "192.0.2.1",
            "ipv6" => "2001:db8::1",
            _ => return None,
        },
    )
}

/// `wanted` if it fits, or else a common shape, or else a text built from the pattern.
pub(super) fn matching(
    pattern: &str,
    length: RangeInclusive<usize>,
    wanted: &str,
) -> Option<String> {
    let regex = Regex::new(pattern).ok()?;
    let parsed = ParserBuilder::new()
        .unicode(false)
        .utf8(false)
        .build()
        .parse(pattern);
    // Nine of each repeated part come first, since a short id is likely to exist.
    let built = [9].into_iter().chain((0..=64).rev()).filter_map(|repeats| {
        let mut writer = Writer {
            text: Vec::new(),
            repeats,
            steps_left: 10_000,
        };
        writer.write(parsed.as_ref().ok()?)?;
        String::from_utf8(writer.text).ok()
    });
    let common = [wanted].into_iter().chain(IdShape::ALL.map(IdShape::text));
    (common.map(str::to_owned).chain(built))
        .find(|text| length.contains(&text.chars().count()) && regex.is_match(text))
}

struct Writer {
    text: Vec<u8>,
    /// How often a part is repeated, within what the pattern allows.
    repeats: u32,
    steps_left: usize,
}

impl Writer {
    fn write(&mut self, pattern: &Hir) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        match pattern.kind() {
            HirKind::Empty | HirKind::Look(_) => {}
            HirKind::Literal(literal) => self.text.extend(&literal.0),
            HirKind::Class(class) => {
                let digit = b"987654321"[self.text.len() % 9];
                let mut bytes = [digit]
                    .into_iter()
                    .chain(*b"xfXF")
                    .chain((b'!'..=b'~').rev());
                self.text.push(bytes.find(|byte| has(class, *byte))?);
            }
            HirKind::Repetition(part) => {
                let times = self.repeats.clamp(part.min, part.max.unwrap_or(u32::MAX));
                (0..times).try_for_each(|_| self.write(&part.sub))?;
            }
            HirKind::Capture(group) => self.write(&group.sub)?,
            HirKind::Concat(parts) => parts.iter().try_for_each(|part| self.write(part))?,
            // A word such as `me` or `latest` would name something.
            HirKind::Alternation(choices) => {
                self.write(
                    choices
                        .iter()
                        .min_by_key(|choice| choice.properties().is_literal())?,
                )?;
            }
        }
        Some(())
    }
}

fn has(class: &Class, byte: u8) -> bool {
    match class {
        Class::Bytes(class) => class
            .iter()
            .any(|range| (range.start()..=range.end()).contains(&byte)),
        Class::Unicode(class) => class
            .iter()
            .any(|range| (range.start()..=range.end()).contains(&char::from(byte))),
    }
}
