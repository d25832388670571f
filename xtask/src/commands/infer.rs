//! `infer`: says what each endpoint can send, and holds it to that.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use view_error_analysis::files;
use view_error_analysis::workspace::Workspace;
use view_error_flow::baseline::{self, Baseline};
use view_error_flow::document::{self, Comparison};
use view_error_flow::model::{Endpoint, Inference};

use crate::escape::plain;
use crate::outcome::Outcome;
use crate::render::inference::{self as render, Listing};
use crate::terminal::{self, count};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A folder or a Cargo.toml [default: the current workspace]
    path: Option<PathBuf>,
    /// Your own OpenAPI document: its faults are marked, and `--format openapi` adds the errors to it
    #[arg(long, value_name = "FILE")]
    openapi: Option<PathBuf>,
    /// Exit with 1 if an endpoint's errors differ from those in the baseline
    #[arg(long, conflicts_with_all = ["write_baseline", "why"])]
    check: bool,
    /// Store each endpoint's errors in view-error.errors, for `--check`
    #[arg(long, conflicts_with = "why")]
    write_baseline: bool,
    /// Show the calls behind each error of one endpoint, given as 'GET /books/{id}', a path or a handler
    #[arg(long, value_name = "ENDPOINT")]
    why: Option<String>,
    /// Cargo features to compile with, so that the code behind them is seen
    #[arg(long, value_name = "FEATURES")]
    features: Option<String>,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// It only decides `legacy_types` in the JSON, and the command that is suggested.
    #[arg(long, value_name = "TYPE", hide = true)]
    legacy_type: Vec<String>,
    /// It only goes into the command that is suggested.
    #[arg(long, value_name = "URL|FOLDER", hide = true)]
    library: Option<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Markdown,
    Github,
    Html,
    Openapi,
}

pub(crate) fn run(options: &Options) -> Result<Outcome> {
    let workspace = Workspace::load(options.path.as_deref())?;
    // These can fail in an instant, and the build takes minutes.
    ensure!(
        options.why.is_none() || matches!(options.format, Format::Text | Format::Json),
        "`--why` prints text or JSON; leave out `--format`"
    );
    // What is written out keeps its references to other files, and what is compared has those files in it.
    let load = if options.format == Format::Openapi {
        view_error_contract::document::load_alone
    } else {
        view_error_contract::document::load
    };
    let own_document = options.openapi.as_deref().map(load).transpose()?;
    let file = baseline::path(&workspace);
    let stored = (options.check || options.write_baseline)
        .then(|| Baseline::read(&file, &workspace.root))
        .transpose()?
        .flatten();
    if options.check && stored.is_none() {
        bail!(
            "there is no baseline at {}; write one with `{}`, and commit it",
            files::shown(&file),
            options.command("infer --write-baseline")
        );
    }

    let mut found = view_error_flow::infer(
        &workspace,
        &view_error_flow::Options {
            legacy_types: &options.legacy_type,
            features: options.features.as_deref(),
            with_calls: options.why.is_some(),
            progress: |line| terminal::note(plain(line)),
        },
    )?;
    ensure!(
        !found.endpoints.is_empty() || !(options.check || options.write_baseline),
        "no route was found, so there is nothing to hold to a baseline; `{}` says what may hide them",
        options.command("infer")
    );
    if let Some(name) = &options.why {
        keep_only(&mut found, name)?;
    }
    if options.write_baseline {
        baseline::write(&file, &found)?;
        terminal::note(plain(&format!(
            "Wrote the errors of {} to {}. Commit it.",
            count(found.endpoints.len(), "endpoint"),
            files::shown(&file)
        )));
        if options.format == Format::Text {
            return Ok(Outcome::Clean);
        }
    }
    let comparison = match (own_document, &options.openapi) {
        (Some(own), Some(path)) => Comparison::with_document(&found, own, files::shown(path)),
        _ => Comparison::with_attributes(&found),
    };
    let listing = Listing {
        found: &found,
        comparison: &comparison,
    };
    let findings = stored
        .filter(|_| options.check)
        .map(|stored| stored.compare(&found));
    let (accept, endpoints) = (
        options.command("infer --write-baseline"),
        found.endpoints.len(),
    );
    terminal::print(&match (options.format, findings.as_deref()) {
        (Format::Text, Some(findings)) => render::gate_text(findings, endpoints, &accept),
        (Format::Text, None) if options.why.is_some() => {
            render::why(&Vec::from_iter(&found.endpoints))
        }
        (Format::Text, None) => render::text(&listing, &options.next(&found, file.exists())),
        (Format::Json, findings) => render::json(&listing, findings)?,
        (Format::Markdown, Some(findings)) => render::gate_markdown(findings, endpoints, &accept),
        (Format::Markdown, None) => render::markdown(&listing),
        (Format::Github, Some(findings)) => render::gate_github(findings, &workspace.root),
        (Format::Github, None) => render::github(&listing, &workspace.root),
        (Format::Html, _) => render::html(&listing, &found.name),
        (Format::Openapi, _) => {
            let (document, notes) = document::with_errors(&found, own_document);
            notes.iter().for_each(|note| terminal::note(plain(note)));
            serde_json::to_string_pretty(&document).context("cannot write the document")? + "\n"
        }
    })?;
    if let (Format::Html | Format::Openapi | Format::Github, Some(findings)) =
        (options.format, &findings)
    {
        terminal::note(render::gate_text(findings, endpoints, &accept).trim_end());
    }
    Ok(if findings.is_some_and(|all| !all.is_empty()) {
        Outcome::Findings
    } else {
        Outcome::Clean
    })
}

fn keep_only(found: &mut Inference, name: &str) -> Result<()> {
    let is_meant = |endpoint: &Endpoint| {
        let route = name
            .split_once(' ')
            .map(|(method, path)| format!("{} {}", method.to_uppercase(), path.trim()));
        route == Some(endpoint.route())
            || endpoint.path.as_deref() == Some(name)
            || format!("::{}", endpoint.handler).ends_with(&format!("::{name}"))
    };
    if !found.endpoints.iter().any(is_meant) {
        let nearest = found
            .endpoints
            .iter()
            .map(Endpoint::route)
            .min_by_key(|route| strsim::levenshtein(route, name));
        bail!(
            "there is no endpoint `{name}`{}",
            nearest
                .map(|route| format!("; the nearest is `{route}`"))
                .unwrap_or_default()
        );
    }
    found.endpoints.retain(is_meant);
    Ok(())
}

impl Options {
    fn next(&self, found: &Inference, has_baseline: bool) -> Vec<(&'static str, String)> {
        let gate = (!has_baseline && !found.endpoints.is_empty()).then(|| {
            (
                "To notice when these change:",
                self.command("infer --write-baseline"),
            )
        });
        let types = found
            .can_migrate
            .then(|| ("To make them types:", self.command("migrate fn --all")));
        gate.into_iter().chain(types).collect()
    }

    /// Another command on the same service.
    fn command(&self, words: &str) -> String {
        let is_migrate = words.starts_with("migrate");
        let types = self.legacy_type.iter().map(|ty| ("--legacy-type", ty));
        let library = self.library.iter().map(|library| ("--library", library));
        let features = self.features.iter().map(|list| ("--features", list));
        let flags = types.chain(library).filter(|_| is_migrate).chain(features);
        super::service::command_line(words, self.path.as_deref(), flags)
    }
}
