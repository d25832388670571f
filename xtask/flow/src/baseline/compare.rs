//! How the errors differ from the baseline. One cause is one finding, however many routes it reaches.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Baseline, Case, Current, Stored, body, current};
use crate::model::{Inference, Place};

#[derive(Serialize)]
pub struct Finding {
    pub change: Change,
    pub message: String,
    /// The line that causes it. For an error that is gone, that of a handler which sent it.
    #[serde(flatten)]
    pub place: Place,
    pub routes: Vec<String>,
}

#[derive(Serialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "kebab-case")]
pub enum Change {
    NewError,
    ChangedStatus,
    ChangedBody,
    LostError,
    NowOpenEnded,
    NowComplete,
    NewEndpoint,
    LostEndpoint,
}

/// By the change, its words and, where two causes can have the same words, its line.
#[derive(Default)]
struct Findings(BTreeMap<(Change, String, Option<Place>), Finding>);

impl Baseline {
    pub fn compare(&self, found: &Inference) -> Vec<Finding> {
        let (routes, mut findings) = (current(found), Findings::default());
        for (name, now) in &routes {
            match self.routes.get(name) {
                Some(before) => findings.compare(name, before, now),
                None => findings.add(
                    Change::NewEndpoint,
                    "this endpoint is not in the baseline".to_owned(),
                    &now.place,
                    name,
                ),
            }
        }
        for (name, before) in self
            .routes
            .iter()
            .filter(|(name, _)| !routes.contains_key(*name))
        {
            findings.add(
                Change::LostEndpoint,
                "the baseline has endpoints that are gone".to_owned(),
                &before.place,
                name,
            );
        }
        findings.0.into_values().collect()
    }
}

impl Findings {
    fn compare(&mut self, route: &str, before: &Stored, now: &Current) {
        let mut lost: Vec<&Case> = before
            .errors
            .keys()
            .filter(|case| !now.errors.contains_key(*case))
            .collect();
        for (case @ (status, name), error) in &now.errors {
            let decided = error.decided.as_ref().unwrap_or(&error.place);
            let was = lost
                .iter()
                .position(|(_, other)| other == name)
                .filter(|_| !before.errors.contains_key(case));
            match (before.errors.get(case), was.map(|index| lost.remove(index))) {
                (Some(old), _) if *old == body(error) => {}
                (Some(old), _) => {
                    let message = format!(
                        "the body of {status} `{name}` is now `{}`, and was `{old}`",
                        body(error)
                    );
                    self.add(Change::ChangedBody, message, decided, route);
                }
                (None, Some((old, _))) => {
                    self.add(
                        Change::ChangedStatus,
                        format!("`{name}` is now sent as {status}, and was {old}"),
                        decided,
                        route,
                    );
                }
                (None, None) => {
                    let is_known = before.errors.keys().any(|(_, other)| other == name);
                    let place = if is_known { decided } else { &error.place };
                    self.add(
                        Change::NewError,
                        format!("{status} `{name}` can now be sent"),
                        place,
                        route,
                    );
                }
            }
        }
        for (status, name) in lost {
            self.add(
                Change::LostError,
                format!("{status} `{name}` is no longer sent"),
                &now.place,
                route,
            );
        }
        for reason in now.sent.reasons.iter().filter(|_| !before.is_open_ended) {
            self.add(
                Change::NowOpenEnded,
                format!("the list is now open-ended: {}", reason.text),
                &reason.place,
                route,
            );
        }
        if before.is_open_ended && !now.sent.is_open_ended() {
            self.add(
                Change::NowComplete,
                "the list is now complete, and was open-ended".to_owned(),
                &now.place,
                route,
            );
        }
    }

    fn add(&mut self, change: Change, message: String, place: &Place, route: &str) {
        let is_cause = matches!(
            change,
            Change::NewError | Change::NowOpenEnded | Change::NewEndpoint
        );
        let key = (change, message.clone(), is_cause.then(|| place.clone()));
        let finding = self.0.entry(key).or_insert(Finding {
            change,
            message,
            place: place.clone(),
            routes: Vec::new(),
        });
        finding.routes.push(route.to_owned());
    }
}
