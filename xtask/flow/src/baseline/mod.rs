//! The baseline: each endpoint's errors, as they were last accepted.
//!
//! ```text
//! version 1
//!
//! GET /books/{id}
//!   400 Invalid => text/plain "no such shelf"
//!   404 NotFound
//!   open-ended
//!
//! case 404 NotFound => application/json {"code": 40004, "message": string}
//! ```
//!
//! A body that is the same on every route is stated once, at the end. Nothing in it is a place or the name
//! of a function, so it changes only when an answer does.

mod compare;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use view_error_analysis::workspace::Workspace;
use view_error_analysis::{files, text};

use crate::model::{Error, Inference, Place, Sent};
pub use compare::{Change, Finding};

const FILE: &str = "view-error.errors";
const VERSION: u32 = 1;
const HEADER: &str =
    "# The errors of each endpoint, for `infer --check`. `infer --write-baseline` renews it.";
const OPEN: &str = "open-ended";
const ARROW: &str = " => ";

/// A status, and the name of a case as the file spells it.
type Case = (u16, String);

pub struct Baseline {
    routes: BTreeMap<String, Stored>,
}

struct Stored {
    /// Each with its body, as the file spells it.
    errors: BTreeMap<Case, String>,
    is_open_ended: bool,
    place: Place,
}

/// A route as it is now.
struct Current {
    errors: BTreeMap<Case, Error>,
    sent: Sent,
    place: Place,
}

pub fn path(workspace: &Workspace) -> PathBuf {
    workspace.scope.join(FILE)
}

/// Replaces the file in one step. It keeps its encoding and its line ends.
pub fn write(path: &Path, found: &Inference) -> Result<()> {
    let routes = current(found);
    let mut bodies = BTreeMap::<_, Option<String>>::new();
    for (case, error) in routes.values().flat_map(|route| &route.errors) {
        bodies
            .entry(case)
            .or_insert_with(|| Some(body(error)))
            .take_if(|known| *known != body(error));
    }
    let mut out = format!("{HEADER}\nversion {VERSION}\n");
    for (name, route) in &routes {
        writeln!(out, "\n{name}")?;
        for (case @ (status, name), error) in &route.errors {
            let own = if bodies[case].is_none() {
                format!("{ARROW}{}", body(error))
            } else {
                String::new()
            };
            writeln!(out, "  {status} {name}{own}")?;
        }
        if route.sent.is_open_ended() {
            writeln!(out, "  {OPEN}")?;
        }
    }
    for ((status, name), body) in bodies
        .iter()
        .filter_map(|(case, body)| Some((case, body.as_ref()?)))
    {
        writeln!(out, "\ncase {status} {name}{ARROW}{body}")?;
    }
    match files::read_text(path) {
        Ok(old) if old.contains("\r\n") => files::rewrite_text(path, &out.replace('\n', "\r\n")),
        Ok(_) => files::rewrite_text(path, &out),
        Err(_) => files::write(path, out.as_bytes()),
    }
}

impl Baseline {
    /// `None` if there is no such file.
    pub fn read(path: &Path, root: &Path) -> Result<Option<Self>> {
        if path.symlink_metadata().is_err() {
            return Ok(None);
        }
        let text = files::read_text(path)?;
        files::refuse_conflict_markers(path, &text)?;
        let lines = (1..).zip(text.lines().map(str::trim));
        let mut lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
        let damaged = |line: usize| {
            format!(
                "{}:{line}: the baseline is damaged; restore it, or delete it and write it again",
                files::shown(path)
            )
        };
        let (number, first) = lines.next().unwrap_or((1, ""));
        let version = first
            .strip_prefix("version ")
            .and_then(|version| version.trim().parse::<u32>().ok());
        let version = version
            .context("it does not start with its `version`")
            .with_context(|| damaged(number))?;
        ensure!(
            version == VERSION,
            "{}:{number}: this baseline is version {version}, and this build reads version {VERSION}; update cargo-view-error",
            files::shown(path)
        );

        let (mut routes, mut bodies, mut bare) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
        let mut route = None;
        for (number, line) in lines {
            let mut read = || {
                let stored: Option<&mut Stored> = route.and_then(|route| routes.get_mut(route));
                let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
                match (stored, entry(line)) {
                    (Some(stored), _) if line == OPEN => stored.is_open_ended = true,
                    (Some(stored), Some((case, body))) => {
                        bare.extend(body.is_none().then(|| (number, case.clone())));
                        ensure!(
                            stored
                                .errors
                                .insert(case, body.unwrap_or_default())
                                .is_none(),
                            "this error is listed twice"
                        );
                    }
                    _ if word == "case" => {
                        let Some((case, Some(body))) = entry(rest) else {
                            bail!("a `case` needs a status, a name, `=>` and a body")
                        };
                        ensure!(
                            bodies.insert(case, body).is_none(),
                            "this case is stated twice"
                        );
                    }
                    _ if word.bytes().all(|byte| byte.is_ascii_uppercase()) && !rest.is_empty() => {
                        let place = Place {
                            file: files::relative(path, root),
                            line: number,
                        };
                        let stored = Stored {
                            errors: BTreeMap::new(),
                            is_open_ended: false,
                            place,
                        };
                        ensure!(
                            routes.insert(line.to_owned(), stored).is_none(),
                            "this endpoint is listed twice"
                        );
                        route = Some(line);
                    }
                    _ => bail!(
                        "`{}` is neither an endpoint nor one of its errors",
                        text::plain(line)
                    ),
                }
                Ok(())
            };
            read().with_context(|| damaged(number))?;
        }
        if let Some((number, (status, name))) =
            bare.iter().find(|(_, case)| !bodies.contains_key(case))
        {
            bail!(
                "{}: no line `case {status} {}` gives this error's body",
                damaged(*number),
                text::plain(name)
            );
        }
        for (case, body) in routes
            .values_mut()
            .flat_map(|route| &mut route.errors)
            .filter(|(_, body)| body.is_empty())
        {
            body.clone_from(&bodies[case]);
        }
        Ok(Some(Self { routes }))
    }
}

/// `404 NotFound`, with or without a body after it.
fn entry(line: &str) -> Option<(Case, Option<String>)> {
    let (status, rest) = line.split_once(' ')?;
    let (name, body) = rest.split_once(ARROW).map_or((rest, None), |(name, body)| {
        (name, Some(body.trim().to_owned()))
    });
    Some((
        (
            status.parse().ok().filter(|status| *status >= 400)?,
            name.trim().to_owned(),
        ),
        body,
    ))
}

/// By the route as the file spells it. Clients cannot tell a layer's error from the handler's.
fn current(found: &Inference) -> BTreeMap<String, Current> {
    let mut routes = BTreeMap::new();
    for endpoint in &found.endpoints {
        let new = || Current {
            errors: BTreeMap::new(),
            sent: Sent::default(),
            place: endpoint.place.clone(),
        };
        let route: &mut Current = routes.entry(spelled(&endpoint.route())).or_insert_with(new);
        route.sent.add(endpoint.sent.clone());
        for error in &endpoint.sent.errors {
            let kept = route
                .errors
                .entry((error.status, spelled(&error.case)))
                .or_insert_with(|| error.clone());
            kept.body = kept
                .body
                .take()
                .zip(error.body.clone())
                .and_then(|(a, b)| a.or(b));
        }
    }
    routes
}

fn body(error: &Error) -> String {
    error.body.as_ref().map_or("not known".to_owned(), |body| {
        text::plain(&body.to_string())
    })
}

fn spelled(name: &str) -> String {
    let name = text::plain(name).replace("=>", "=\\>").trim().to_owned();
    if name.is_empty() {
        "\"\"".to_owned()
    } else {
        name
    }
}
