//! The ways in which an error can get to a client, each with how well it is followed.

use Known::{Exact, Open, Wider};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Known {
    Exact,
    /// The list is complete, and has more than is sent.
    Wider,
    Open,
}

/// The bodies of `async fn(id: u8) -> Result<u8, Fault>`. `INNER` is another such function, `FAULT` an error of
/// this one's own, and `KEY` an id that is its own.
#[rustfmt::skip]
pub const CARRIERS: &[(Known, &str)] = &[
    (Exact, "INNER(id).await"),
    // Handled, or raised beside.
    (Exact, "match INNER(id).await { Err(Fault::Missing) => Ok(0), other => other }"),
    (Exact, "let result = INNER(id).await; if matches!(result, Err(Fault::Missing)) { return Err(FAULT) } result"),
    (Exact, "match INNER(id).await { Err(fault) if fault.is_missing() => Ok(0), other => other }"),
    (Exact, "INNER(id).await.or_else(|fault| if fault.status() == StatusCode::NOT_FOUND { Ok(0) } else { Err(fault) })"),
    (Exact, "let Ok(value) = INNER(id).await else { return Err(FAULT) }; Ok(value)"),
    (Exact, "(id != KEY).then_some(id).ok_or_else(|| FAULT)?; INNER(id).await"),
    (Exact, "Some(INNER(id).await).transpose().map(Option::unwrap_or_default)"),
    (Exact, "let mut last = Ok(0); for _ in 0..2 { last = INNER(id).await; if last.is_ok() { break } } last"),
    (Wider, "INNER(id).await.map_err(|fault| (0..id).fold(fault, |inner, _| Fault::Wrapped(Box::new(inner))))"),
    // Futures.
    (Exact, "tokio::spawn(INNER(id)).await.unwrap()"),
    (Exact, "tokio::task::spawn_blocking(move || if id == KEY { Err(FAULT) } else { Ok(id) }).await.unwrap()?; INNER(id).await"),
    (Exact, "tokio::time::timeout(LONG, INNER(id)).await.unwrap()"),
    (Exact, "Ok(tokio::try_join!(INNER(id), async { if id == KEY { Err(FAULT) } else { Ok(id) } })?.0)"),
    (Exact, "tokio::select! { biased; _ = async {}, if id == KEY => Err(FAULT), result = INNER(id) => result }"),
    (Exact, "let boxed: Pin<Box<dyn Future<Output = _> + Send>> = Box::pin(INNER(id)); boxed.await"),
    (Exact, "let mut set = tokio::task::JoinSet::new(); set.spawn(INNER(id)); set.join_next().await.unwrap().unwrap()"),
    (Exact, "let call = async |id| INNER(id).await; call(id).await"),
    // Generics, `dyn` and pointers to functions.
    (Exact, "checked::<Strict>(id == KEY)?; INNER(id).await"),
    (Exact, "let rule: Box<dyn Rule + Send> = Box::new(Lax); rule.check(id == KEY)?; INNER(id).await"),
    (Exact, "let make: fn() -> Fault = || FAULT; if id == KEY { Err(make()) } else { INNER(id).await }"),
    (Exact, "or_fail(id != KEY, || FAULT)?; INNER(id).await"),
    (Exact, "let checks: Vec<Box<dyn Fn(u8) -> Result<(), Fault> + Send + Sync>> = vec![Box::new(|id| or_fail(id != KEY, || FAULT))]; for check in &checks { check(id)? } INNER(id).await"),
    (Exact, "countdown(id, INNER(id).await)"),
    // Written through a pointer.
    (Exact, "let mut result = INNER(id).await; spoil(&mut result, id == KEY, FAULT); result"),
    (Exact, "let mut result = INNER(id).await; async { spoil(&mut result, id == KEY, FAULT) }.await; result"),
    (Exact, "let mut found = INNER(id).await.err(); (0..=id).filter(|own| *own == KEY).for_each(|_| found = Some(FAULT)); found.map_or(Ok(id), Err)"),
    (Exact, "let mut found = INNER(id).await.err(); match found.take() { Some(fault) => Err(fault), None => Ok(id) }"),
    (Exact, "let (mut a, mut b) = (INNER(id).await, Err(FAULT)); if id == KEY { std::mem::swap(&mut a, &mut b) } a"),
    (Exact, "let (mut a, mut b) = (INNER(id).await, Ok(id)); *(if id == KEY { &mut a } else { &mut b }) = Err(FAULT); a"),
    (Exact, "let mut calls = 0; let mut next = move || { calls += 1; or_fail(calls < 2 || id != KEY, || FAULT) }; next()?; next()?; INNER(id).await"),
    (Wider, "let mut result = INNER(id).await; { let _guard = Spoiler(&mut result, id == KEY); } result"),
    (Wider, "let mut all = Vec::from_iter(INNER(id).await.err()); all.iter_mut().for_each(|own| *own = FAULT); all.pop().map_or(Ok(id), Err)"),
    (Wider, "let mut found = INNER(id).await.err(); if id == KEY { *found.get_or_insert(Fault::Missing) = FAULT } found.map_or(Ok(id), Err)"),
    // Collections.
    (Wider, "let mut all = Vec::new(); if let Err(fault) = INNER(id).await { all.push(fault) } all.pop().map_or(Ok(id), Err)"),
    (Exact, "[INNER(id).await, or_fail(id != KEY, || FAULT).map(|()| id)].into_iter().collect::<Result<Vec<_>, _>>().map(|all| all[0])"),
    (Exact, "let mut all = HashMap::new(); all.insert(id, INNER(id).await); all.remove(&id).unwrap()"),
    (Exact, "(0..=id).try_fold(INNER(id).await?, |sum, own| if own == KEY { Err(FAULT) } else { Ok(sum) })"),
    // Shared, on the heap.
    (Wider, "let shared = Arc::new(Mutex::new(Ok(id))); let result = INNER(id).await; *shared.clone().lock().unwrap() = result; std::mem::replace(&mut *shared.lock().unwrap(), Ok(0))"),
    (Wider, "let result = INNER(id).await; let cell = std::cell::Cell::new(Ok(id)); cell.set(result); cell.into_inner()"),
    (Wider, "let (send, receive) = tokio::sync::oneshot::channel(); let _ = send.send(INNER(id).await); receive.await.unwrap()"),
    (Wider, "let (send, receive) = std::sync::mpsc::channel(); send.send(INNER(id).await).unwrap(); receive.try_iter().next().unwrap()"),
    (Wider, "static LAST: Mutex<Option<Fault>> = Mutex::new(None); let result = INNER(id).await; *LAST.lock().unwrap() = result.err(); LAST.lock().unwrap().take().map_or(Ok(id), Err)"),
    (Wider, "let mut map = axum::http::Extensions::new(); INNER(id).await.err().map(|fault| map.insert(Arc::new(fault))); map.remove::<Arc<Fault>>().and_then(Arc::into_inner).map_or(Ok(id), Err)"),
    (Wider, "let result = INNER(id).await; let mut store = other::Store::default(); store.put(result); store.take()"),
    // Erased, and found again.
    (Exact, "INNER(id).await.context(\"reading\").map_err(|error| error.downcast().unwrap())"),
    (Exact, "let erased: Result<u8, Box<dyn Error + Send + Sync>> = INNER(id).await.map_err(Into::into); erased.map_err(|error| *error.downcast().unwrap())"),
    // Made by the service's own impls, which other crates call.
    (Exact, "let found = INNER(id).await.err(); if id == KEY || found.is_some() { Err(found.unwrap_or_default()) } else { Ok(id) }"),
    (Wider, "if id == KEY { [Err(Fault::Unpaid)].to_vec().remove(0) } else { INNER(id).await }"),
    (Exact, "id.to_string().parse::<Small>()?; INNER(id).await"),
    (Exact, "let _: Small = id.try_into()?; INNER(id).await"),
    (Exact, "Pages(id).collect::<Result<Vec<_>, _>>()?; INNER(id).await"),
    (Exact, "Later(id, false).await?; INNER(id).await"),
    (Exact, "tokio::time::timeout(LONG, Later(id, false)).await.unwrap()?; INNER(id).await"),
    (Wider, "let result = INNER(id).await; other::retry(id == KEY, move || result)"),
    (Exact, "std::future::poll_fn(|_| -> Poll<Result<(), Fault>> { if id == KEY { Err(other::Exhausted)? } Poll::Ready(Ok(())) }).await?; INNER(id).await"),
];

/// The rest of a handler, after its first parameter.
#[rustfmt::skip]
pub const HANDLERS: &[(Known, &str)] = &[
    (Exact, ") -> Result<String, Fault> { Ok(INNER(id).await?.to_string()) }"),
    (Exact, ") -> Response { match INNER(id).await { Ok(value) => Json(value).into_response(), Err(fault) => fault.into_response() } }"),
    (Exact, ") -> impl IntoResponse { INNER(id).await.map(Json).map_err(|fault| page(&fault)) }"),
    (Exact, ") -> axum::response::Result<()> { INNER(id).await?; or_fail(id != 7, || StatusCode::IM_A_TEAPOT)?; Ok(()) }"),
    (Exact, ") -> Response { let code = INNER(id).await.map_or_else(|fault| fault.status().as_u16(), |_| 200); Response::builder().status(code).body(Body::empty()).unwrap() }"),
    (Exact, ") -> Response { let mut response = INNER(id).await.map(Json).into_response(); if id == 7 { *response.status_mut() = StatusCode::IM_A_TEAPOT } response }"),
    (Exact, ") -> Response { let (parts, _) = INNER(id).await.map(Json).into_response().into_parts(); (parts, \"new\").into_response() }"),
    (Exact, ") -> (StatusCode, Result<(), Fault>) { (StatusCode::IM_A_TEAPOT, INNER(id).await.map(drop)) }"),
    (Exact, ") -> StatusCode { match INNER(id).await.map_or_else(|fault| fault.status(), |_| StatusCode::OK) { StatusCode::NOT_FOUND => StatusCode::NO_CONTENT, other => other } }"),
    (Exact, ", State(shared): State<Shared>) -> Result<StatusCode, Fault> { INNER(id).await.map(|_| shared.closed) }"),
    (Exact, ", State(rule): State<Arc<dyn Rule + Send + Sync>>) -> Result<(), Fault> { rule.check(id == 7)?; INNER(id).await.map(drop) }"),
    (Exact, ", _: Guard<Strict>) -> Result<(), Fault> { INNER(id).await.map(drop) }"),
    (Exact, ", _: Result<Guard<Strict>, Fault>) -> Result<(), Fault> { INNER(id).await.map(drop) }"),
    (Open, ", State(shared): State<Shared>) -> Result<StatusCode, Fault> { INNER(id).await?; *shared.last.lock().unwrap() = StatusCode::IM_A_TEAPOT; Ok(*shared.last.lock().unwrap()) }"),
    (Open, ") -> Result<StatusCode, Fault> { INNER(id).await?; Ok(format!(\"41{id}\").parse().unwrap()) }"),
];

/// Calls on a router that has the route.
#[rustfmt::skip]
pub const LAYERS: &[(Known, &str)] = &[
    (Exact, ".layer(axum::Extension(1_u8))"),
    (Exact, ".layer(from_fn(async |request: Request, next: Next| { or_fail(!has_id(request.uri(), 8), || StatusCode::UNAUTHORIZED)?; Ok::<_, StatusCode>(next.run(request).await) }))"),
    (Exact, ".route_layer(from_extractor::<Guard<Lax>>())"),
    (Exact, ".layer(map_request(async |request: Request| if has_id(request.uri(), 8) { Err(StatusCode::URI_TOO_LONG) } else { Ok(request) }))"),
    (Exact, ".layer(map_response(async |response: Response| if response.status().is_client_error() { StatusCode::BAD_REQUEST.into_response() } else { response }))"),
    (Exact, ".layer(ServiceBuilder::new().layer(map_response(hide)).layer(from_fn(refuse)))"),
    (Exact, ".layer((from_fn(refuse), map_response(hide)))"),
    (Exact, ".layer(from_fn(if std::env::args().count() == 1 { (|request, next| Box::pin(refuse(request, next))) as Around } else { (|request, next| Box::pin(next.run(request))) as Around }))"),
    (Exact, ".layer(stack())"),
    (Exact, ".layer(Gate)"),
    (Exact, ".layer(from_fn(stall)).layer(tower_http::timeout::TimeoutLayer::with_status_code(StatusCode::GATEWAY_TIMEOUT, SHORT))"),
    (Exact, ".layer(from_fn(stall)).layer(ServiceBuilder::new().layer(HandleErrorLayer::new(timed_out)).timeout(SHORT))"),
    (Exact, ".layer(from_fn(explode)).layer(tower_http::catch_panic::CatchPanicLayer::new())"),
    (Exact, ".layer(tower::util::option_layer(Some(from_fn(refuse))))"),
    (Open, ".layer(tower::layer::layer_fn(Gated))"),
];
