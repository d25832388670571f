//! Makes each union `in` the catch-all a union of the errors themselves.
//!
//! ```text
//! errors!(FindError in InternalError = case::NotFound | case::Disk);
//! errors!(FindError = InfraError | io::Error as Disk);
//!
//! Err(case::NotFound { id }.into())
//! Err(InfraError::NotFound { id }.into())
//! ```

use std::collections::BTreeMap;

use view_error_analysis::resolve::Type;
use view_error_grammar::cases::Entry;
use view_error_grammar::union::Part;

use super::Finish;
use super::members::named;
use crate::code::declared::{Table, Union};
use crate::code::syntax::range_of;
use crate::code::text::{indent_at, line_start};
use crate::code::{Extent, Scope};

const WIDTH: usize = 100;
const WIDER: &str = "This union listed some variants of an enum, and now lists the enum, so the document shows them all. Split the enum to make it exact again.";

impl<'a> Finish<'a> {
    pub(super) fn rewrite_unions(&mut self) {
        for union in &self.context.declared.unions {
            if self.has(union.source.of(&union.syntax.name)) {
                self.rewrite(union);
            }
        }
        let context = self.context;
        for word in self.words.clone() {
            if word.segments.len() < 2 || self.edits.covers(word.extent) {
                continue;
            }
            let scope = self.scope_at(word.extent);
            let path = syn::parse_str(context.sources.text(word.extent)).ok();
            if let Some((table, entry)) =
                path.and_then(|path| context.declared.case(context, scope.module, &path))
                && let Some(member) = self.members.of(table, entry)
                && table.variant_of(context, entry).is_some()
            {
                let path = format!("{}::{}", self.path_of(member, &scope), entry.name);
                self.edits.replace(word.extent, path);
            }
        }
    }

    pub(super) fn case_of(&self, ty: &syn::Type, scope: &Scope) -> Option<(&'a Table, &'a Entry)> {
        let syn::Type::Path(path) = ty else {
            return None;
        };
        self.context
            .declared
            .case(self.context, scope.module, &path.path)
    }

    fn rewrite(&mut self, union: &Union) -> Option<()> {
        let (context, name) = (self.context, union.source.of(&union.syntax.name));
        let (scope, text) = (
            Scope::of(context.program[union.id].module),
            &context.sources[union.source].text,
        );
        let (mut parts, mut variants) = (Vec::new(), BTreeMap::<_, usize>::new());
        let mut end = range_of(union.syntax.catch_all.as_ref()?).end;
        if union.syntax.parts.is_empty() {
            end += text[end..].find('!')? + 1;
        }
        for part in &union.syntax.parts {
            let written = match part {
                Part::Include(path) => {
                    end = range_of(path).end;
                    format!("..{}", &text[range_of(path)])
                }
                Part::Member(listed) => {
                    end = range_of(&listed.ty).end.max(range_of(&listed.variant).end);
                    let Some((table, entry)) = self.case_of(&listed.ty, &scope) else {
                        let place = union.source.of(&listed.ty);
                        self.obstacle(
                            super::STILL_NEEDED,
                            union.syntax.name.to_string(),
                            place,
                            String::new(),
                        );
                        continue;
                    };
                    let Some(member) = self.members.of(table, entry) else {
                        continue;
                    };
                    if let Some((id, _)) = table.variant_of(context, entry) {
                        *variants.entry(id).or_default() += 1;
                    }
                    named(&self.path_of(member, &scope), &member.name)
                }
            };
            if !parts.contains(&written) {
                parts.push(written);
            }
        }
        for (id, listed) in variants {
            let all = context.enum_item(id)?.variants.len();
            if listed < all {
                let detail = format!(
                    "{listed} of the {all} variants of `{}`",
                    context.resolver.describe(&Type::Local(id, Vec::new()))
                );
                self.caveats
                    .insert(self.note(WIDER, union.syntax.name.to_string(), name, detail));
            }
        }
        let indent = format!(
            "{}{}",
            indent_at(text, name.start),
            context.indent_unit(union.source)
        );
        let list = laid_out(&parts, name.end - line_start(text, name.start), &indent);
        self.edits.replace(
            Extent {
                start: name.end,
                end,
                ..name
            },
            list,
        );
        self.edits.modules.insert(scope.module);
        Some(())
    }
}

/// ` = A | B`. rustfmt does not lay out what is inside `errors!`.
fn laid_out(parts: &[String], column: usize, indent: &str) -> String {
    let line = format!(
        " = {}",
        if parts.is_empty() {
            "!".to_owned()
        } else {
            parts.join(" | ")
        }
    );
    match column + line.len() + ");".len() <= WIDTH {
        true => line,
        false => format!(" =\n{indent}{}", parts.join(&format!("\n{indent}| "))),
    }
}
