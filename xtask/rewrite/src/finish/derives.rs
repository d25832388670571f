//! Leaves an enum of the legacy derive with its description alone, which then answers.
//!
//! ```text
//! #[derive(Debug, Error, EditoastError, ViewError)]     #[derive(Debug, Error, ViewError)]
//! #[editoast_error(base_id = "infra")]
//! #[view_error(base_id = "infra", own_response)]        #[view_error(base_id = "infra")]
//! ```

use syn::punctuated::Punctuated;
use view_error_analysis::legacy::LEGACY_TRAIT;
use view_error_analysis::legacy::options::ATTRIBUTE;
use view_error_analysis::resolve::Type;
use view_error_analysis::source::{TypeId, split_commas};

use super::Finish;
use super::agreement::DIFFERS;
use crate::code::syntax::range_of;
use crate::code::text::{whole_lines, with_comma};

impl Finish<'_> {
    pub(super) fn strip_derives(&mut self) {
        for id in &self.context.systems.derived {
            self.strip(*id);
        }
    }

    fn strip(&mut self, id: TypeId) -> Option<()> {
        let (context, module) = (self.context, self.context.program[id].module);
        let place = context.data_extent(id).filter(|place| self.has(*place))?;
        if let Err(difference) = self.agrees(&Type::Local(id, Vec::new())) {
            self.obstacle(DIFFERS, context.program.type_path(id), place, difference);
        }
        let (item, text) = (context.enum_item(id)?, &context.sources[place.source].text);
        let of_variants = item.variants.iter().flat_map(|variant| &variant.attrs);
        for attr in item.attrs.iter().chain(of_variants) {
            let whole = whole_lines(text, range_of(attr));
            let (length, entry) = if attr.path().is_ident(ATTRIBUTE) {
                (1, Some(whole.clone()))
            } else if attr.path().is_ident("derive") {
                let paths = attr
                    .parse_args_with(Punctuated::<syn::Path, syn::Token![,]>::parse_terminated)
                    .ok()?;
                let is_legacy = |path: &&syn::Path| {
                    context.resolver.derive_name(module, &(*path).into()) == LEGACY_TRAIT
                };
                (paths.len(), paths.iter().find(is_legacy).map(range_of))
            } else if let Ok(list) = attr.meta.require_list()
                && list.path.is_ident("view_error")
            {
                let options = split_commas(list.tokens.clone());
                let mut words = options.iter().filter_map(|option| option.first());
                let own = words.find(|word| word.to_string() == "own_response");
                (options.len(), own.map(|word| word.span().byte_range()))
            } else {
                continue;
            };
            let range = entry.map(|entry| {
                if length == 1 {
                    whole
                } else {
                    with_comma(text, entry)
                }
            });
            self.edits
                .removed
                .extend(range.map(|range| place.source.extent(range)));
        }
        self.edits.modules.insert(module);
        Some(())
    }
}
