use std::collections::BTreeMap;

use view_error::testing::Coverage;

use crate::failures::Failure;
use crate::{edge_failures, failures};

#[tokio::test]
async fn every_error_is_sent_as_recorded() {
    let mut by_resource: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for failure in failures::of_handlers().await {
        let resources = ["documents", "timetables", "infras"];
        let resource = resources
            .into_iter()
            .find(|name| failure.uri.contains(name));
        by_resource
            .entry(resource.unwrap_or("others"))
            .or_default()
            .push(exchange(&failure));
    }
    let mut rejections = edge_failures::rejections().await;
    // Every operation refuses alike, so one is recorded.
    rejections.retain(|failure| failure.method == "PUT");
    for (resource, failures) in [
        ("rejections", rejections),
        ("announcements", edge_failures::announcements().await),
        ("simulations", edge_failures::simulations().await),
    ] {
        by_resource.insert(resource, failures.iter().map(exchange).collect());
    }
    for (resource, exchanges) in by_resource {
        insta::assert_snapshot!(resource, exchanges.join("\n\n"));
    }
}

fn exchange(failure: &Failure) -> String {
    format!("> {} {}\n{}", failure.method, failure.uri, failure.response)
}

#[tokio::test]
async fn every_documented_error_is_produced() {
    let mut coverage = Coverage::new(&sample_service::openapi().unwrap());
    for failure in failures::all().await {
        coverage.record(&failure.method, &failure.uri, &failure.response);
    }
    let mut missing = coverage.missing();
    // It stands for a panic, and no handler has one.
    missing.retain(|case| case.error_type != "editoast:http:InternalServerError");
    let missing: Vec<_> = missing.iter().map(ToString::to_string).collect();
    assert_eq!(missing, [""; 0]);
}
