//! A service is composed from the shapes, and is both run and inferred. A list that is called complete must
//! have every status that was sent.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::service::{Service, package, said};
use crate::shapes::{CARRIERS, HANDLERS, Known, LAYERS};

const COMPOSED: usize = 60;

/// Each is a position in its table. The first of each table does nothing.
#[derive(Debug)]
struct Route {
    carriers: Vec<usize>,
    handler: usize,
    layers: Vec<usize>,
}

/// Each shape alone, and then some mixtures. `INFER_SEED` chooses other mixtures.
fn routes() -> (Vec<(Route, Known)>, Vec<Route>) {
    let plain = || Route {
        carriers: Vec::new(),
        handler: 0,
        layers: Vec::new(),
    };
    let carriers = CARRIERS.iter().enumerate().map(|(at, (known, _))| {
        (
            Route {
                carriers: vec![at],
                ..plain()
            },
            *known,
        )
    });
    let handlers = HANDLERS.iter().enumerate().map(|(at, (known, _))| {
        (
            Route {
                handler: at,
                ..plain()
            },
            *known,
        )
    });
    let layers = LAYERS.iter().enumerate().map(|(at, (known, _))| {
        (
            Route {
                layers: vec![at],
                ..plain()
            },
            *known,
        )
    });
    let seed = std::env::var("INFER_SEED").map_or(1, |seed| seed.parse().unwrap());
    let mut runner = TestRunner::new(Config {
        rng_seed: RngSeed::Fixed(seed),
        ..Config::default()
    });
    let route = (
        prop::collection::vec(0..CARRIERS.len(), 1..4),
        0..HANDLERS.len(),
        prop::collection::vec(0..LAYERS.len(), 0..3),
    );
    let route = route.prop_map(|(carriers, handler, layers)| Route {
        carriers,
        handler,
        layers,
    });
    (
        carriers.chain(handlers).chain(layers).collect(),
        prop::collection::vec(route, COMPOSED)
            .new_tree(&mut runner)
            .unwrap()
            .current(),
    )
}

fn source(routes: &[&Route]) -> String {
    let (mut text, mut mounts) = (
        include_str!("fixtures/generated.rs").to_owned(),
        String::new(),
    );
    for (number, route) in routes.iter().enumerate() {
        let mut inner = "source".to_owned();
        for (level, carrier) in route.carriers.iter().enumerate() {
            let body = CARRIERS[*carrier]
                .1
                .replace("INNER", &inner)
                .replace("KEY", &(2 + level).to_string());
            inner = format!("step{number}_{level}");
            let body = body.replace(
                "FAULT",
                &format!("Fault::{}", ["Taken", "Gone", "Stale"][level]),
            );
            writeln!(
                text,
                "async fn {inner}(id: u8) -> Result<u8, Fault> {{ {body} }}"
            )
            .unwrap();
        }
        let handler = HANDLERS[route.handler].1.replace("INNER", &inner);
        writeln!(text, "async fn handler{number}(Path(id): Path<u8>{handler}").unwrap();
        let layers: String = route.layers.iter().map(|layer| LAYERS[*layer].1).collect();
        writeln!(
            mounts,
            ".merge(Router::new().route(\"/{number}/{{id}}\", get(handler{number})){layers})"
        )
        .unwrap();
    }
    format!(
        "{text}fn app() -> Router<Shared> {{ Router::new()\n{mounts}}}\nconst ROUTES: usize = {};\n",
        routes.len()
    )
}

#[test]
fn no_complete_list_lacks_a_status_that_is_sent() {
    let (alone, composed) = routes();
    let all: Vec<_> = alone
        .iter()
        .map(|(route, _)| route)
        .chain(&composed)
        .collect();
    let service = Service::new(
        "generated",
        &source(&all),
        r#"other = { path = "../other" }"#,
    );
    service.write("../other/Cargo.toml", &package("other", ""));
    service.write("../other/src/lib.rs", include_str!("fixtures/other.rs"));
    let output = service
        .command("cargo", &["run", "--quiet"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", said(&output));
    let mut sent = BTreeMap::<usize, BTreeSet<u64>>::new();
    for (route, status) in std::str::from_utf8(&output.stdout)
        .unwrap()
        .lines()
        .filter_map(|line| line.split_once(' '))
    {
        sent.entry(route.parse().unwrap())
            .or_default()
            .insert(status.parse().unwrap());
    }
    assert_eq!(sent.len(), all.len());

    let (rows, mut faults) = (service.rows(), Vec::new());
    for (number, route) in all.iter().enumerate() {
        let row = crate::service::row(&rows, &format!("GET /{number}/{{id}}"));
        let listed: BTreeSet<_> = row["errors"]
            .as_array()
            .unwrap()
            .iter()
            .map(|error| error["status"].as_u64().unwrap())
            .collect();
        let sent: BTreeSet<_> = sent[&number].range(400..).copied().collect();
        let known = match row["open_ended"] == true {
            true => Some(Known::Open),
            false if listed == sent => Some(Known::Exact),
            false => listed.is_superset(&sent).then_some(Known::Wider),
        };
        if known.is_none()
            || alone
                .get(number)
                .is_some_and(|(_, expected)| known != Some(*expected))
        {
            let carriers = route.carriers.iter().map(|at| CARRIERS[*at].1);
            let shapes = carriers
                .chain([HANDLERS[route.handler].1])
                .chain(route.layers.iter().map(|at| LAYERS[*at].1));
            faults.push(format!(
                "{known:?}: sends {sent:?}, lists {listed:?} {}\n    {}",
                row["reasons"],
                Vec::from_iter(shapes).join("\n    ")
            ));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
