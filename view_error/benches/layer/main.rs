//! The layer over loopback. Run it with `cargo bench -p view_error --features layer --bench layer`,
//! and add `-- throughput` or `-- load` for one part alone.

mod connection;
mod load;
mod throughput;

use std::net::SocketAddr;

use axum::Router;
use tokio::runtime::{Builder, Runtime};
use view_error::layer::{ErrorLayer, traceparent};
use view_error::presentation::I18next;

fn main() {
    let only = std::env::args().skip(1).find(|word| !word.starts_with('-'));
    if only.as_deref() != Some("load") {
        runtime().block_on(throughput::run());
    }
    if only.as_deref() != Some("throughput") {
        runtime().block_on(load::run());
    }
}

fn runtime() -> Runtime {
    Builder::new_current_thread().enable_all().build().unwrap()
}

fn layer_with_every_option() -> ErrorLayer {
    let french = r#"{"editoast": {"Missing": "Dépôt {{id}} introuvable"}}"#;
    ErrorLayer::new()
        .with_redaction()
        .with_codes()
        .with_technical_details(|request| request.headers.contains_key("x-staff"))
        .with_trace_id(traceparent)
        .with_translator(I18next::new().with_locale("fr", french).unwrap())
        .with_hook(|_| Ok(()))
}

/// Serves on the runtime that calls it.
async fn serve(app: Router) -> SocketAddr {
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let listener = socket.listen(1024).unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(axum::serve(listener, app).into_future());
    address
}
