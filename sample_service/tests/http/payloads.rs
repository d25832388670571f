use std::collections::BTreeMap;

use view_error::testing::Coverage;

use crate::failures;

#[tokio::test]
async fn every_error_is_sent_as_recorded() {
    let mut by_resource: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for failure in failures::all().await {
        let resources = ["documents", "timetables", "infras"];
        let resource = resources
            .into_iter()
            .find(|name| failure.uri.contains(name));
        let exchange = format!("> {} {}\n{}", failure.method, failure.uri, failure.response);
        by_resource
            .entry(resource.unwrap_or("others"))
            .or_default()
            .push(exchange);
    }
    for (resource, exchanges) in by_resource {
        insta::assert_snapshot!(resource, exchanges.join("\n\n"));
    }
}

#[tokio::test]
async fn every_documented_error_is_produced() {
    let mut coverage = Coverage::new(&sample_service::openapi().unwrap());
    for failure in failures::all().await {
        coverage.record(&failure.method, &failure.uri, &failure.response);
    }
    let missing: Vec<_> = coverage.missing().iter().map(ToString::to_string).collect();
    assert_eq!(missing, [""; 0]);
}
