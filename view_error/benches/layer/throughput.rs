//! What the layer costs a request that succeeds.
//!
//! Client and servers share one thread, so the scheduler adds no noise. The handler does nothing,
//! which is the worst case. A second server without the layer shows the noise that is left.

use std::time::Instant;

use axum::Router;
use axum::routing::get;
use futures_util::future::join_all;
use view_error::layer::ErrorLayer;

use crate::connection::{Connection, request};
use crate::{layer_with_every_option, serve};

const CONNECTIONS: usize = 16;
const REQUESTS_EACH: usize = 10;
const ROUNDS: usize = 1001;

pub async fn run() {
    let routes = || Router::new().route("/", get(async || "running"));
    let mut servers = Vec::new();
    for (name, app) in [
        ("no layer", routes()),
        ("no layer, again", routes()),
        ("`ErrorLayer::new()`", routes().layer(ErrorLayer::new())),
        ("every option", routes().layer(layer_with_every_option())),
    ] {
        // This builds the routes once, rather than for each request.
        let address = serve(app.with_state(())).await;
        let connections = join_all((0..CONNECTIONS).map(|_| Connection::open(address))).await;
        servers.push((name, connections, Vec::new()));
    }

    let request = request("GET /", "*/*", "");
    for round in 0..ROUNDS {
        for turn in 0..servers.len() {
            let index = (round + turn) % servers.len();
            let (_, connections, seconds) = &mut servers[index];
            let start = Instant::now();
            join_all(connections.iter_mut().map(async |connection| {
                for _ in 0..REQUESTS_EACH {
                    assert_eq!(connection.exchange(&request).await, Some(200));
                }
            }))
            .await;
            seconds.push(start.elapsed().as_secs_f64());
        }
    }

    println!("| Server | Requests a second | Throughput lost |\n|---|---|---|");
    for (name, _, seconds) in &servers {
        let rate = (CONNECTIONS * REQUESTS_EACH) as f64 / median(seconds.clone());
        let ratios = servers[0]
            .2
            .iter()
            .zip(seconds)
            .map(|(bare, own)| bare / own);
        let lost = (1.0 - median(ratios.collect())) * 100.0;
        println!("| {name} | {rate:.0} | {lost:.1}% |");
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
