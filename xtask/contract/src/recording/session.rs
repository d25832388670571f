//! What `record` and `replay` share: sending a plan, and judging its answers.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Result, bail};
use view_error_analysis::text::count;

use super::api::Api;
use super::client::{Client, Connection};
use super::exchange::{Answer, Endpoint, Planned};
use super::rules::contradictions::{self, ByOperation};
use super::rules::{coverage, never_seen};
use crate::findings::Finding;
use crate::summary::Summary;

/// What both commands are told.
pub struct Options<'a> {
    pub connection: Connection<'a>,
    pub folder: &'a Path,
    /// An OpenAPI document, or the output of `report --format json`.
    pub openapi: Option<&'a Path>,
    pub all_methods: bool,
    /// Operations to leave out, each as `GET /events` or as a path alone.
    pub skip: &'a [String],
    /// Is told how many requests were answered so far, and of how many.
    pub progress: &'a dyn Fn(usize, usize),
}

impl Options<'_> {
    /// Takes the skipped operations out of a plan, and says so.
    pub(super) fn apply_skips(
        &self,
        plan: &mut Vec<Planned>,
        summary: &mut Summary,
    ) -> Result<Vec<Finding>> {
        let mut skipped = BTreeSet::new();
        for wanted in self.skip {
            let found = Vec::from_iter(
                plan.iter()
                    .map(|p| &p.endpoint)
                    .filter(|e| is_named(e, wanted))
                    .cloned(),
            );
            if found.is_empty() {
                bail!("--skip '{wanted}' matches no operation; write it as 'GET /pears/{{id}}'");
            }
            skipped.extend(found);
        }
        let left_out = plan.extract_if(.., |planned| skipped.contains(&planned.endpoint));
        summary.not_compared.requests += left_out.count();
        let finding = |endpoint: Endpoint| {
            (coverage::LEFT_OUT.general(format!("`{endpoint}` is not sent, because of --skip")))
                .on_endpoint(endpoint.to_string())
        };
        Ok(skipped.into_iter().map(finding).collect())
    }

    /// The answers of each round. A round is the whole plan, so that the first one meets the
    /// service in the states in which a replay will. The retries that it needs join the plan.
    pub(super) fn send<const ROUNDS: usize>(
        &self,
        client: &Client,
        plan: &mut Vec<Planned>,
    ) -> Result<[Vec<Answer>; ROUNDS]> {
        let mut rounds = [const { Vec::new() }; ROUNDS];
        for (round, answers) in rounds.iter_mut().enumerate() {
            while answers.len() < plan.len() {
                let turn = answers.len();
                (self.progress)(round * plan.len() + turn, ROUNDS * plan.len());
                let answer = client.send(&plan[turn])?;
                // A handler that passes on its parser's error sends a 500.
                let is_malformed = matches!(answer.status, 400 | 422 | 500);
                if let Some(retry) = plan[turn].retry.take().filter(|_| is_malformed) {
                    plan.insert(turn + 1, *retry);
                }
                answers.push(answer);
            }
        }
        Ok(rounds)
    }

    /// What the answers say about the document and about the plan, and a line that sums them up.
    pub(super) fn judge(
        &self,
        api: Option<&Api>,
        plan: &[Planned],
        rounds: &[Vec<Answer>],
        summary: &mut Summary,
    ) -> (Vec<Finding>, String) {
        let mut answers: ByOperation<'_> = BTreeMap::new();
        let mut findings = Vec::new();
        for (planned, answer) in rounds.iter().flat_map(|round| plan.iter().zip(round)) {
            if *answer == Answer::DROPPED {
                findings.push(coverage::dropped(planned));
            }
            if planned.has_right_method() {
                answers
                    .entry(&planned.endpoint)
                    .or_default()
                    .push((planned, answer));
            }
        }
        findings.extend(coverage::all_alike(&answers));
        let mut operations = count(answers.len(), "operation");
        if let Some(api) = api {
            let is_missed = |endpoint: &Endpoint| {
                !answers.contains_key(endpoint)
                    && !self.skip.iter().any(|wanted| is_named(endpoint, wanted))
            };
            findings.extend(coverage::not_reached(api, is_missed, self.all_methods));
            let reached = api
                .operations
                .keys()
                .filter(|endpoint| answers.contains_key(endpoint));
            operations = format!(
                "{} of {}",
                reached.count(),
                count(api.operations.len(), "operation")
            );
        }
        if let Some(api) = api.filter(|api| !api.is_report) {
            findings.extend(contradictions::find(api, &answers));
            findings.extend(never_seen::find(api, &answers, rounds, summary));
        }
        let errors = rounds
            .iter()
            .take(1)
            .flatten()
            .filter(|answer| answer.is_error())
            .count();
        let line = format!(
            "{} to {operations}, of which {errors} got an error",
            count(plan.len(), "request")
        );
        (findings, line)
    }
}

fn is_named(endpoint: &Endpoint, wanted: &str) -> bool {
    endpoint.path == wanted || endpoint.to_string() == wanted
}

/// A wrong method is refused by the router, so by itself it shows nothing of the service's errors.
pub(super) fn has_failure(plan: &[Planned], answers: &[Answer]) -> bool {
    (plan.iter().zip(answers))
        .any(|(planned, answer)| planned.has_right_method() && answer.is_error())
}
