//! `replay`: sends a recording's requests again, and compares the answers.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use view_error_analysis::files;
use view_error_analysis::text::count;

use super::api::Api;
use super::client::Client;
use super::exchange::{Endpoint, Exchange, Planned};
use super::folder::{self, Recording};
use super::rules::changes::{self, ACCEPTED, CHANGED};
use super::rules::contradictions::NOT_CHECKED;
use super::rules::{coverage, masked, signed_out};
use super::session::{self, Options};
use super::settle;
use crate::findings::{Found, Input, Tally};
use crate::summary::Summary;

/// With `accept`, the new answers replace the recorded ones.
pub fn replay(options: &Options<'_>, accept: bool) -> Result<Found> {
    let client = Client::new(&options.connection)?;
    let mut recording = folder::read(options.folder)?.with_context(|| {
        format!(
            "{} holds no recording; make one with `record`",
            options.folder.display()
        )
    })?;
    let mut plan = plan(&recording);
    let mut summary = Summary::default();
    let mut findings = options.apply_skips(&mut plan, &mut summary)?;
    check_ready(options, &client, &recording, &plan)?;
    let api = match (options.openapi, &recording.document) {
        (None, Some(gone)) if !gone.exists() => {
            let gone = files::shown(gone);
            findings.push(
                NOT_CHECKED.general(format!("{gone} is gone; name the document with --openapi")),
            );
            None
        }
        (named, recorded) => named.or(recorded.as_deref()).map(Api::read).transpose()?,
    };

    let rounds = match accept {
        true => Vec::from(options.send::<2>(&client, &mut plan)?),
        false => Vec::from(options.send::<1>(&client, &mut plan)?),
    };
    let (judged, sent) = options.judge(api.as_ref(), &plan, &rounds, &mut summary);
    findings.extend(judged);
    let has_failure = session::has_failure(&plan, &rounds[0]);
    if !has_failure {
        findings.push(coverage::nothing_failed(plan.len()));
    }
    let (indexes, recorded): (Vec<_>, Vec<_>) = recorded(&recording, &plan).unzip();
    let signed_out =
        (rounds.iter()).find_map(|answers| signed_out::since_recording(&plan, &recorded, answers));
    let accept = accept && has_failure && signed_out.is_none();
    findings.extend(signed_out);
    let rule = if accept { &ACCEPTED } else { &CHANGED };
    let (secrets, mut differences) = (client.secrets(), Vec::new());
    for (turn, (planned, answer)) in plan.iter().zip(&rounds[0]).enumerate() {
        if let Some((old, new)) = changes::compare(recorded[turn], answer, &secrets) {
            let file = folder::file_of(options.folder, &planned.endpoint);
            let finding = changes::finding(rule, planned, (old, &new), &client);
            differences.push(finding.at(&file, folder::line_of(&file, indexes[turn])));
        }
    }
    let outcome = match (differences.len(), accept) {
        (0, _) => "no difference".to_owned(),
        (number, true) => format!("{} accepted", count(number, "difference")),
        (number, false) => count(number, "difference"),
    };
    findings.extend(differences);
    if let (true, Ok(rounds)) = (accept, <&[_; 2]>::try_from(rounds.as_slice())) {
        let exchanges = settle::exchanges(&plan, rounds, &recording.operations, &secrets);
        findings.extend(masked::find(
            &plan,
            &exchanges,
            &rounds[0],
            &mut summary.not_compared,
        ));
        // A skipped operation keeps its file.
        for planned in &plan {
            recording.operations.remove(&planned.endpoint);
        }
        findings.extend(settle::file(&plan, exchanges, &mut recording.operations));
        recording.document = options.openapi.map(Into::into).or(recording.document);
        folder::write(options.folder, &recording)?;
    } else {
        let pairs = plan.iter().zip(&recorded);
        findings
            .extend(pairs.filter_map(|(planned, exchange)| coverage::unstable(planned, exchange)));
        findings.extend(masked::find(
            &plan,
            recorded,
            &rounds[0],
            &mut summary.not_compared,
        ));
    }
    Ok(Found {
        findings,
        inputs: vec![Input::Answers, Input::Recording],
        subject: format!("Replayed {sent}, with {outcome}"),
        tally: Tally::Answers(summary),
    })
}

fn plan(recording: &Recording) -> Vec<Planned> {
    let mut plan = Vec::new();
    for (endpoint, exchanges) in &recording.operations {
        plan.extend(exchanges.iter().map(|exchange| Planned {
            endpoint: endpoint.clone(),
            about: exchange.about.clone(),
            order: exchange.order,
            request: exchange.request.clone(),
            retry: None,
        }));
    }
    plan.sort_by(Planned::by_turn);
    plan
}

fn check_ready(
    options: &Options<'_>,
    client: &Client,
    recording: &Recording,
    plan: &[Planned],
) -> Result<()> {
    if let Some(name) = recording
        .given_headers
        .difference(&client.given_names())
        .next()
    {
        bail!(
            "the recording was made with the header `{name}`, whose value it does not hold; \
             add --header '{name}: VALUE'"
        );
    }
    // On loopback, recording with the flag was consent enough.
    let unsafe_request = plan
        .iter()
        .find(|planned| !planned.request.method.is_safe());
    match unsafe_request.filter(|_| !options.all_methods && !client.address.is_loopback()) {
        Some(planned) => bail!(
            "the recording has requests that can change data, such as {planned}; \
             to send them to a host that is not loopback, add --all-methods"
        ),
        None => Ok(()),
    }
}

/// The exchange of each request, after its index in its file. Those are in the order of their turns.
fn recorded<'a>(
    recording: &'a Recording,
    plan: &[Planned],
) -> impl Iterator<Item = (usize, &'a Exchange)> {
    let mut met = BTreeMap::<&Endpoint, usize>::new();
    plan.iter().map(move |planned| {
        let index = *met
            .entry(&planned.endpoint)
            .and_modify(|n| *n += 1)
            .or_default();
        (index, &recording.operations[&planned.endpoint][index])
    })
}
