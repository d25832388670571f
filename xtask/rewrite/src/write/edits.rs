//! Splices into the original text, and finds the way back from the result.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::PathBuf;

use view_error_analysis::source::{ModuleId, TypeId};

use crate::code::text::{whole_lines, with_line_ends_of};
use crate::code::{Extent, Source, SourceId, syntax};
use crate::plan::Member;
use crate::plan::cases::{CaseId, TableId};
use crate::plan::group::GroupId;

/// Whose text an error is in, where the place in the original would not say.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Author {
    Union(GroupId),
    Member(GroupId, Member),
    Table(TableId),
    Case(CaseId),
    Enum(TypeId),
}

impl Author {
    /// An error in what comes first causes errors in what comes later.
    pub(crate) fn precedence(self) -> u8 {
        match self {
            Self::Case(_) | Self::Enum(_) => 0,
            Self::Table(_) => 1,
            Self::Member(..) => 2,
            Self::Union(_) => 3,
        }
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Edit {
    range: Range<usize>,
    order: Order,
    text: String,
    author: Option<Author>,
}

/// Among edits that start at one place. Text around an expression nests by the expression's length,
/// and then by its layer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Order {
    Closing(usize, Layer),
    Alone,
    Opening(std::cmp::Reverse<(usize, Layer)>),
    Replacing,
}

/// From the expression outwards.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Layer {
    Site,
    Erasure,
    CallersError,
    Widening,
}

impl Edit {
    pub(crate) fn new(range: Range<usize>, text: impl Into<String>) -> Self {
        Self {
            order: if range.is_empty() {
                Order::Alone
            } else {
                Order::Replacing
            },
            range,
            text: text.into(),
            author: None,
        }
    }
}

/// Everything that a plan asks for.
#[derive(Default, Clone)]
pub(crate) struct Changes {
    pub(crate) edits: BTreeMap<SourceId, Vec<Edit>>,
    /// Text that goes, with any edit inside it.
    pub(crate) removed: Vec<Extent>,
    /// The paths that each module must import.
    pub(crate) imports: BTreeMap<ModuleId, BTreeSet<String>>,
    /// Modules that name `view_error`, whose packages must depend on it.
    pub(crate) modules: BTreeSet<ModuleId>,
    /// New texts of manifests, to which `view_error` is then added.
    pub(crate) manifests: BTreeMap<PathBuf, String>,
}

impl Changes {
    /// Once, however often it is asked for.
    pub(crate) fn replace(&mut self, extent: Extent, text: impl Into<String>) {
        self.once(extent.source, Edit::new(extent.range(), text));
    }

    /// After what was inserted here before.
    pub(crate) fn insert(&mut self, at: Extent, text: impl Into<String>, author: Author) {
        let edit = Edit {
            author: Some(author),
            ..Edit::new(at.range(), text)
        };
        self.edits.entry(at.source).or_default().push(edit);
    }

    pub(crate) fn wrap(&mut self, extent: Extent, layer: Layer, opening: &str, closing: &str) {
        let length = extent.range().len();
        let ends = [
            (
                extent.start,
                Order::Opening(std::cmp::Reverse((length, layer))),
                opening,
            ),
            (extent.end, Order::Closing(length, layer), closing),
        ];
        for (at, order, text) in ends.into_iter().filter(|(.., text)| !text.is_empty()) {
            self.once(
                extent.source,
                Edit {
                    order,
                    ..Edit::new(at..at, text)
                },
            );
        }
    }

    /// With the comments that lead up to it.
    pub(crate) fn remove_item(&mut self, source: &Source, item: &syn::Item) {
        let range = syntax::before(&source.text, item)..syntax::range_of(item).end;
        self.removed
            .push(source.id.extent(whole_lines(&source.text, range)));
    }

    /// Whether this text is replaced or removed.
    pub(crate) fn covers(&self, place: Extent) -> bool {
        let edits = self.edits.get(&place.source).into_iter().flatten();
        let replaced = edits.map(|edit| place.source.extent(edit.range.clone()));
        (replaced.chain(self.removed.iter().copied())).any(|extent| extent.contains(place))
    }

    /// Those of each file, removals included.
    pub(crate) fn into_edits(mut self) -> BTreeMap<SourceId, Vec<Edit>> {
        for gone in self.removed {
            let edits = self.edits.entry(gone.source).or_default();
            edits.retain(|edit| !gone.contains(gone.source.extent(edit.range.clone())));
            edits.push(Edit::new(gone.range(), ""));
        }
        self.edits
    }

    fn once(&mut self, source: SourceId, edit: Edit) {
        let edits = self.edits.entry(source).or_default();
        if !edits.contains(&edit) {
            edits.push(edit);
        }
    }
}

pub(crate) struct Spliced {
    pub(crate) text: String,
    /// Each edit, after the range that its text has now.
    placed: Vec<(Range<usize>, Edit)>,
}

/// An edit inside another is dropped with the text that it was about. New lines end as the file's do.
pub(crate) fn splice(original: &str, mut edits: Vec<Edit>) -> Spliced {
    edits.sort_by_key(|edit| (edit.range.start, edit.order));
    // Neighbours that go can claim the same comma or the same blank line.
    edits.dedup_by(|later, earlier| {
        let overlap = later.text.is_empty()
            && earlier.text.is_empty()
            && later.range.start < earlier.range.end;
        if overlap {
            earlier.range.end = earlier.range.end.max(later.range.end);
        }
        overlap
    });
    let (mut text, mut placed, mut copied) = (String::new(), Vec::new(), 0);
    for edit in edits {
        let Some(before) = original.get(copied..edit.range.start) else {
            continue;
        };
        text.push_str(before);
        let start = text.len();
        text.push_str(&with_line_ends_of(original, &edit.text));
        copied = edit.range.end;
        placed.push((start..text.len(), edit));
    }
    text.push_str(&original[copied..]);
    Spliced { text, placed }
}

impl Spliced {
    /// The range in the original, and the author if the range starts in an edit.
    pub(crate) fn trace(&self, range: &Range<usize>) -> (Range<usize>, Option<Author>) {
        let inside = self
            .placed
            .iter()
            .find(|(now, _)| now.contains(&range.start));
        let back = |at: usize, is_end: bool| {
            let passed = |now: &Range<usize>| now.start < at || (now.start == at && !is_end);
            match self.placed.iter().rfind(|(now, _)| passed(now)) {
                None => at,
                Some((now, edit)) if at < now.end && !is_end => edit.range.start,
                Some((now, edit)) => edit.range.end + at.saturating_sub(now.end),
            }
        };
        (
            back(range.start, false)..back(range.end, true),
            inside.and_then(|(_, edit)| edit.author),
        )
    }
}
