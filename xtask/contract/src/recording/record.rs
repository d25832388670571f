//! `record`: provokes errors, and stores the answers.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::api::Api;
use super::client::Client;
use super::credentials::is_credential;
use super::exchange::Planned;
use super::folder::{self, Recording};
use super::provoke::Provoker;
use super::rules::coverage::{self, LEFT_OUT};
use super::rules::{masked, signed_out};
use super::session::{self, Options};
use super::{own, settle};
use crate::findings::{Found, Input, Tally};
use crate::summary::Summary;

/// `requests` are the user's HAR files and `.http` files.
/// `known` has a value that exists for some parameters.
pub fn record(
    options: &Options<'_>,
    requests: &[PathBuf],
    known: &BTreeMap<String, String>,
) -> Result<Found> {
    let client = Client::new(&options.connection)?;
    let old = folder::read(options.folder)?.unwrap_or_default();
    let api = options.openapi.map(Api::read).transpose()?;
    for name in known.keys() {
        let operations = api.iter().flat_map(|api| api.operations.values());
        if !operations
            .flat_map(|own| &own.parameters)
            .any(|own| own.name == *name)
        {
            bail!("--param {name}: no operation has a parameter of that name");
        }
        if is_credential(name) {
            bail!("--param {name}: its value would be stored; give a credential with --header");
        }
    }
    let (given, mut secrets) = (client.given_names(), client.secrets());

    let mut summary = Summary::default();
    let left_out = &mut summary.not_compared.requests;
    let (mut plan, mut findings) =
        own::read(requests, &client, api.as_ref(), &mut secrets, left_out)?;
    let is_unsafe =
        |planned: &mut Planned| !options.all_methods && !planned.request.method.is_safe();
    findings.extend(plan.extract_if(.., is_unsafe).map(|planned| {
        *left_out += 1;
        let message = format!("{planned} is not sent, because its method needs --all-methods");
        LEFT_OUT
            .general(message)
            .on_endpoint(planned.endpoint.to_string())
    }));
    if let Some(api) = &api {
        let provoker = Provoker {
            api,
            given: &given,
            known,
            all_methods: options.all_methods,
        };
        findings.extend(coverage::behind_parameters(api, known));
        let operations = api.operations.iter();
        plan.extend(
            operations.flat_map(|(endpoint, operation)| provoker.requests(endpoint, operation)),
        );
    }
    findings.extend(options.apply_skips(&mut plan, &mut summary)?);
    plan.sort_by(Planned::by_turn);

    let rounds = options.send(&client, &mut plan)?;
    let (judged, sent) = options.judge(api.as_ref(), &plan, &rounds, &mut summary);
    findings.extend(judged);
    let refusal = match session::has_failure(&plan, &rounds[0]) {
        true => signed_out::between_rounds(&plan, &rounds),
        false => Some(coverage::nothing_failed(plan.len())),
    };
    let subject = if refusal.is_none() {
        let mut new = Recording {
            document: options.openapi.map(Path::to_owned),
            given_headers: given,
            ..Recording::default()
        };
        let exchanges = settle::exchanges(&plan, &rounds, &old.operations, &secrets);
        findings.extend(masked::find(
            &plan,
            &exchanges,
            &rounds[0],
            &mut summary.not_compared,
        ));
        findings.extend(settle::file(&plan, exchanges, &mut new.operations));
        folder::write(options.folder, &new)?;
        format!("Recorded {sent}")
    } else {
        findings.extend(refusal);
        format!("Recorded nothing, after {sent}")
    };
    Ok(Found {
        findings,
        inputs: vec![Input::Answers],
        subject,
        tally: Tally::Answers(summary),
    })
}
