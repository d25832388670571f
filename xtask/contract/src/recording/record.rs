//! `record`: provokes errors, and stores the answers.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::api::Api;
use super::client::Client;
use super::exchange::Planned;
use super::folder::{self, Recording};
use super::provoke::Provoker;
use super::rules::coverage::{self, LEFT_OUT};
use super::session::{self, Options};
use super::{own, settle};
use crate::findings::{Found, Input};

/// `requests` are the user's HAR files and `.http` files.
pub fn record(options: &Options<'_>, requests: &[PathBuf]) -> Result<Found> {
    let client = Client::new(&options.connection)?;
    let old = folder::read(options.folder)?.unwrap_or_default();
    let api = options.openapi.map(Api::read).transpose()?;
    let (given, mut secrets) = (client.given_names(), client.secrets());

    let (mut plan, mut findings) = own::read(requests, &client, api.as_ref(), &mut secrets)?;
    let is_unsafe =
        |planned: &mut Planned| !options.all_methods && !planned.request.method.is_safe();
    findings.extend(plan.extract_if(.., is_unsafe).map(|planned| {
        let message = format!("{planned}, whose method needs --all-methods");
        LEFT_OUT
            .general(message)
            .on_endpoint(planned.endpoint.to_string())
    }));
    if let Some(api) = &api {
        let provoker = Provoker {
            api,
            given: &given,
            all_methods: options.all_methods,
        };
        let operations = api.operations.iter();
        plan.extend(
            operations.flat_map(|(endpoint, operation)| provoker.requests(endpoint, operation)),
        );
    }
    findings.extend(options.apply_skips(&mut plan)?);
    plan.sort_by(Planned::by_turn);

    let rounds = options.send(&client, &plan)?;
    let (judged, summary) = session::judge(api.as_ref(), &plan, &rounds);
    findings.extend(judged);
    let subject = if session::has_failure(&plan, &rounds[0]) {
        let mut new = Recording {
            document: options.openapi.map(Path::to_owned),
            given_headers: given,
            ..Recording::default()
        };
        let exchanges = settle::exchanges(&plan, &rounds, &old.operations, &secrets);
        findings.extend(settle::file(&plan, exchanges, &mut new.operations));
        folder::write(options.folder, &new)?;
        format!("Recorded {summary}")
    } else {
        findings.push(coverage::nothing_failed(plan.len()));
        format!("Recorded nothing, after {summary}")
    };
    Ok(Found {
        findings,
        inputs: vec![Input::Answers],
        subject,
        responses: None,
    })
}
