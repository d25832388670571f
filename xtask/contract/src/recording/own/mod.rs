//! The user's own requests, from HAR files and `.http` files.

mod har;
mod http_file;
mod redact;
mod written;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use view_error_analysis::files;

use super::api::Api;
use super::client::Client;
use super::credentials::{REDACTED, Secrets};
use super::exchange::{Endpoint, Planned, Request};
use super::rules::coverage::LEFT_OUT;
use crate::findings::Finding;
use redact::Redactor;
use written::{Note, Written};

const MOST_REASONS: usize = 5;

/// The requests in their order, and what was left out of them. `left_out` counts whole requests.
pub(super) fn read(
    paths: &[PathBuf],
    client: &Client,
    api: Option<&Api>,
    secrets: &mut Secrets,
    left_out: &mut usize,
) -> Result<(Vec<Planned>, Vec<Finding>)> {
    let given = client.given_names();
    let mut redactor = Redactor {
        secrets,
        given: &given,
        key_names: api.map(Api::key_names).unwrap_or_default(),
        shortest: 1,
        replaced: BTreeSet::new(),
    };
    let (mut requests, mut noted) = (Vec::new(), Vec::new());
    for path in paths {
        let mut notes = Vec::new();
        for mut request in read_file(path, client, api, &mut redactor, &mut notes)? {
            redactor.by_name(&mut request);
            if request.has_lost_body {
                notes.push(lost_body(&request));
            } else {
                requests.push(request);
            }
        }
        let names = Vec::from_iter(std::mem::take(&mut redactor.replaced)).join(", ");
        if !names.is_empty() {
            let message = format!(
                "the values of {names} look like credentials, and are sent as `{REDACTED}`"
            );
            notes.push(Note::general(message));
        }
        noted.extend(notes.into_iter().map(|note| (path, note)));
    }
    for (_, note) in &mut noted {
        note.message = redactor
            .secrets
            .replace(&note.message, |_| REDACTED)
            .into_owned();
    }
    let refused = noted.iter().filter(|(_, note)| note.is_request);
    *left_out += refused.clone().count();
    if requests.is_empty() && api.is_none() {
        let reasons = refused
            .take(MOST_REASONS)
            .map(|(path, note)| format!("{}: {}", path.display(), note.message));
        bail!(
            "no request can be sent. {}",
            Vec::from_iter(reasons).join(". ")
        );
    }
    let findings =
        (noted.into_iter()).map(|(path, note)| LEFT_OUT.general(note.message).at(path, note.line));
    let findings = findings.collect();
    let planned = (1..).zip(requests).map(|(order, mut written)| {
        redactor.by_value(&mut written);
        let request = Request {
            method: written.method,
            target: written.target,
            given_headers: !given.is_empty(),
            headers: written.headers,
            body: written.body,
        };
        let known = api.and_then(|api| api.find(&request.method, request.path()));
        Planned {
            endpoint: known.cloned().unwrap_or_else(|| Endpoint {
                path: template(request.path()),
                method: request.method.clone(),
            }),
            about: written
                .name
                .unwrap_or_else(|| "your own request".to_owned()),
            order: Some(order),
            request,
            retry: None,
        }
    });
    Ok((planned.collect(), findings))
}

fn lost_body(request: &Written) -> Note {
    let path = request.target.split('?').next().unwrap_or_default();
    let message = format!(
        "`{} {path}` is not sent: the browser did not save its whole body; write the request in an .http file",
        request.method
    );
    Note {
        is_request: true,
        ..Note::general(message)
    }
}

fn read_file(
    path: &Path,
    client: &Client,
    api: Option<&Api>,
    redactor: &mut Redactor<'_>,
    notes: &mut Vec<Note>,
) -> Result<Vec<Written>> {
    let text = files::read_text(path)?;
    files::refuse_conflict_markers(path, &text)?;
    let start = text.trim_start();
    let is_har = start.starts_with('{') && !start.starts_with("{{")
        || path.extension().is_some_and(|end| end == "har");
    // Written by hand, a very short password is there to be refused for its length.
    redactor.shortest = if is_har { 1 } else { 4 };
    let parsed = match is_har {
        true => har::parse(&text, redactor, notes),
        false => Ok(http_file::parse(
            &text,
            path.parent().unwrap_or(path),
            redactor,
            notes,
        )),
    };
    let mut requests =
        parsed.map_err(|error| error.context(format!("cannot read {}", path.display())))?;
    for request in &mut requests {
        request.target = client.address.below(&request.target);
    }
    if is_har {
        drop_other_hosts(&mut requests, client, api, notes);
    }
    if requests.is_empty() && !notes.iter().any(|note| note.is_request) {
        bail!("{} holds no request to a service", path.display());
    }
    Ok(requests)
}

/// A page also talks to third parties. Where nothing shows which host is the service, all stay.
fn drop_other_hosts(
    requests: &mut Vec<Written>,
    client: &Client,
    api: Option<&Api>,
    notes: &mut Vec<Note>,
) {
    let is_ours = |request: &&Written| {
        let path = request.target.split('?').next().unwrap_or_default();
        request.host == client.address.authority()
            || path != "/" && api.is_some_and(|api| api.find(&request.method, path).is_some())
    };
    let host = |request: &Written| request.host.clone();
    let ours = BTreeSet::from_iter(requests.iter().filter(is_ours).map(host));
    let others = &BTreeSet::from_iter(requests.iter().map(host)) - &ours;
    if !ours.is_empty() && !others.is_empty() {
        requests.retain(|request| ours.contains(&request.host));
        let others = Vec::from_iter(others).join(", ");
        notes.push(Note::general(format!(
            "the requests to {others} are not sent, since that is another service"
        )));
    }
}

/// Files `/pears/7` with `/pears/8`, where no document does.
fn template(path: &str) -> String {
    let is_id = |segment: &str| {
        !segment.is_empty() && segment.chars().all(|c| c.is_ascii_digit())
            || segment.len() >= 32 && segment.chars().all(|c| c.is_ascii_hexdigit() || c == '-')
    };
    let segments = path
        .split('/')
        .map(|segment| if is_id(segment) { "{id}" } else { segment });
    Vec::from_iter(segments).join("/")
}
