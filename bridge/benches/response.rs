//! From an error value to the finished `Response`: a 404 with a formatted message, and a context of
//! one integer and one string. Run it with `cargo bench -p bridge --bench response`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::borrow::Cow;
use std::cell::Cell;
use std::future::ready;
use std::hint::black_box;
use std::io::Write;
use std::pin::pin;
use std::process::Command;
use std::task::{Context, Poll, Waker};
use std::time::Instant;

use axum::http::{HeaderValue, Request, StatusCode, header};
use axum::response::{IntoResponse, Response};
use legacy::{EditoastError, InternalError};
use serde::Serialize;
use thiserror::Error;
use tower::{Layer, Service};
use view_error::layer::ErrorLayer;
use view_error::{Settings, ViewError};

const OWN_BODY: &str = "VIEW_ERROR_BENCH_OWN_BODY";
const ROUNDS: usize = 400;
const BATCH: usize = 1000;

#[derive(Debug, Error, EditoastError)]
#[editoast_error(base_id = "infra")]
enum Old {
    #[error("no such infra: {id} in {region}")]
    #[editoast_error(status = 404)]
    NotFound { id: u64, region: String },
}

#[derive(Debug, Error, ViewError)]
#[view_error(base_id = "infra", context)]
enum New {
    #[error("no such infra: {id} in {region}")]
    #[view_error(status = 404)]
    NotFound { id: u64, region: String },
}

macro_rules! wrappers {
    ($($outer:ident($inner:ty)),*) => {$(
        #[derive(Debug, Error, ViewError)]
        enum $outer {
            #[error(transparent)]
            Inner(#[from] #[view_error] $inner),
            #[error("other")]
            #[allow(dead_code)]
            Other,
        }
    )*};
}
wrappers!(Once(New), Twice(Once), Thrice(Twice));

view_error::errors!(Union = New | Once);

#[derive(Debug, Error, ViewError)]
#[error("no such infra: {} in {}", self.0, self.1)]
#[view_error(status = 404, context)]
#[rustfmt::skip]
struct Large(
    u64, String, u64, String, u64, String, u64, String, u64, String,
    u64, String, u64, String, u64, String, u64, String, u64, String,
);

#[derive(Debug, Error, Serialize, utoipa::ToSchema, axum_thiserror::ErrorStatus)]
#[serde(tag = "error_type", content = "context")]
enum AxumThiserror {
    #[error("no such infra: {id} in {region}")]
    #[status(StatusCode::NOT_FOUND)]
    NotFound { id: u64, region: String },
}

/// Its derive cannot send a context, so its trait is implemented by hand, as its README says.
#[derive(Debug, Error)]
#[error("no such infra: {0} in {1}")]
struct ApiError(u64, String);

impl api_error::ApiError for ApiError {
    fn status_code(&self) -> StatusCode {
        StatusCode::NOT_FOUND
    }

    fn message(&self) -> Cow<'_, str> {
        self.to_string().into()
    }

    fn extended(&self) -> Option<serde_json::Value> {
        Some(serde_json::json!({ "id": self.0, "region": self.1 }))
    }
}

fn by_hand(id: u64, region: String) -> Response {
    let mut json = Vec::with_capacity(256);
    json.extend(br#"{"error_type":"editoast:infra:NotFound","status":404,"message":"#);
    serde_json::to_writer(&mut json, &format_args!("no such infra: {id} in {region}")).unwrap();
    json.extend(br#","context":{"id":"#);
    serde_json::to_writer(&mut json, &id).unwrap();
    json.extend(br#","region":"#);
    serde_json::to_writer(&mut json, &region).unwrap();
    json.write_all(b"}}").unwrap();
    let mut response = Response::new(json.into());
    *response.status_mut() = StatusCode::NOT_FOUND;
    let content_type = const { HeaderValue::from_static("application/json") };
    response
        .headers_mut()
        .insert(header::CONTENT_TYPE, content_type);
    response
}

/// Times one batch, in nanoseconds for each error, and counts the allocations for each. The errors
/// are built beforehand.
type Way = Box<dyn Fn() -> (f64, usize)>;

fn way<E: 'static>(build: fn(u64, String) -> E, respond: fn(E) -> Response) -> Way {
    Box::new(move || {
        let errors: Vec<E> = (0..BATCH).map(|_| build(4217, "Brittany".into())).collect();
        let (allocations, start) = (ALLOCATIONS.get(), Instant::now());
        for error in errors {
            drop(black_box(respond(black_box(error))));
        }
        let nanoseconds = start.elapsed().as_secs_f64() * 1e9 / BATCH as f64;
        (nanoseconds, (ALLOCATIONS.get() - allocations) / BATCH)
    })
}

fn main() {
    #[rustfmt::skip]
    let large = |n, s: String| Large(
        n, s.clone(), n, s.clone(), n, s.clone(), n, s.clone(), n, s.clone(),
        n, s.clone(), n, s.clone(), n, s.clone(), n, s.clone(), n, s,
    );
    let forwarded = |id, region| Twice::from(Once::from(New::NotFound { id, region })).into();
    let plain = || {
        let way = way(
            |id, region| New::NotFound { id, region },
            IntoResponse::into_response,
        );
        ("derive(ViewError)", way)
    };
    let mut ways = vec![
        (
            "legacy",
            way(
                |id, region| Old::NotFound { id, region },
                |e| InternalError::from(e).into_response(),
            ),
        ),
        (
            "api-error",
            way(ApiError, |e| api_error::axum::default_error_responder(&e)),
        ),
        (
            "axum_thiserror (sends no message)",
            way(
                |id, region| AxumThiserror::NotFound { id, region },
                IntoResponse::into_response,
            ),
        ),
        (
            "by hand",
            way(
                |id, region| (id, region),
                |(id, region)| by_hand(id, region),
            ),
        ),
        plain(),
        (
            "errors!",
            way(
                |id, region| New::NotFound { id, region }.into(),
                Union::into_response,
            ),
        ),
        (
            "derive(ViewError), forwarded three times",
            way(forwarded, Thrice::into_response),
        ),
        (
            "derive(ViewError), context ten times the size",
            way(large, IntoResponse::into_response),
        ),
    ];
    // Settings are installed for good, so these take a process of their own.
    if std::env::var_os(OWN_BODY).is_some() {
        let body = view_error::body!({ "error": { "code": number, "message": message, "context": context } });
        Settings::new().with_body(body).install().unwrap();
        println!("\nWith a body of the service's own:\n");
        ways.truncate(1);
        ways.push(plain());
        return report(&ways);
    }
    report(&ways);

    println!("\nOnce the process has built an `ErrorLayer`:\n");
    drop(ErrorLayer::new());
    ways.truncate(1);
    ways.push(plain());
    report(&ways);

    println!("\nThrough that layer, with the request:\n");
    let old = |id, region| Request::new(Old::NotFound { id, region });
    let new = |id, region| Request::new(New::NotFound { id, region });
    report(&[
        (
            "legacy",
            way(old, |request| {
                through_layer(request, |e| InternalError::from(e).into_response())
            }),
        ),
        (
            "derive(ViewError)",
            way(new, |request| through_layer(request, New::into_response)),
        ),
    ]);

    let mut again = Command::new(std::env::current_exe().unwrap());
    assert!(again.env(OWN_BODY, "1").status().unwrap().success());
}

/// The request's body is the error that the handler returns.
fn through_layer<E>(request: Request<E>, respond: fn(E) -> Response) -> Response {
    let handler =
        tower::service_fn(|request: Request<E>| ready(Ok::<_, ()>(respond(request.into_body()))));
    let future = pin!(ErrorLayer::new().layer(handler).call(request));
    match future.poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(Ok(response)) => response,
        _ => unreachable!("nothing here waits or fails"),
    }
}

fn report(ways: &[(&str, Way)]) {
    // Rounds take the ways in turn, so that a busy machine slows them alike.
    let mut samples = vec![Vec::new(); ways.len()];
    for _ in 0..ROUNDS {
        for ((_, way), samples) in ways.iter().zip(&mut samples) {
            samples.push(way());
        }
    }
    let median = |samples: &mut Vec<(f64, usize)>| {
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        samples[ROUNDS / 2]
    };
    let medians: Vec<_> = samples.iter_mut().map(median).collect();
    println!("| Way | Speed against legacy | Nanoseconds | Allocations |\n|---|---|---|---|");
    for ((name, _), (time, allocations)) in ways.iter().zip(&medians) {
        println!(
            "| {name} | {:.2} | {time:.0} | {allocations} |",
            medians[0].0 / time
        );
    }
}

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call is passed to the system allocator unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}
