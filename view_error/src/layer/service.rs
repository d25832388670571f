//! The tower plumbing. A response that is no error leaves here, with nothing boxed or read.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use axum_core::BoxError;
use axum_core::body::Body;
use axum_core::response::Response;
use bytes::Bytes;
use http::Request;
use tower::{Layer, Service};

use super::exchange::Exchange;
use super::{ErrorLayer, Note, is_error, recognise};

/// What [`ErrorLayer`] makes of a service. An `Err` of that service passes through.
#[derive(Debug, Clone)]
pub struct ErrorService<S> {
    inner: S,
    options: Arc<ErrorLayer>,
}

impl<S> Layer<S> for ErrorLayer {
    type Service = ErrorService<S>;

    fn layer(&self, inner: S) -> ErrorService<S> {
        let options = Arc::new(self.clone());
        ErrorService { inner, options }
    }
}

impl<S, In, Out> Service<Request<In>> for ErrorService<S>
where
    S: Service<Request<In>, Response = Response<Out>>,
    Out: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type Response = Response;
    type Error = S::Error;
    type Future = ResponseFuture<S::Future>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request<In>) -> Self::Future {
        let (head, body) = request.into_parts();
        let mut exchange = Some(Exchange::new(Arc::clone(&self.options), &head));
        let request = Request::from_parts(head, body);
        let state = match catch_unwind(AssertUnwindSafe(|| {
            Note::under_a_layer(|| self.inner.call(request))
        })) {
            Ok(future) => State::Serving { future },
            Err(panic) => State::after_panic(exchange.take(), &*panic),
        };
        ResponseFuture { state, exchange }
    }
}

pin_project_lite::pin_project! {
    /// The future of an [`ErrorService`].
    pub struct ResponseFuture<F> {
        #[pin]
        state: State<F>,
        exchange: Option<Exchange>,
    }
}

pin_project_lite::pin_project! {
    #[project = Projected]
    enum State<F> {
        Serving { #[pin] future: F },
        Failing { future: Pin<Box<dyn Future<Output = Response> + Send>> },
    }
}

impl<F> State<F> {
    fn failing(exchange: Option<Exchange>, response: Response) -> Self {
        let future = Box::pin(async move {
            match exchange {
                Some(exchange) => exchange.finish(response).await,
                None => response,
            }
        });
        Self::Failing { future }
    }

    fn after_panic(exchange: Option<Exchange>, panic: &(dyn Any + Send)) -> Self {
        Self::failing(exchange, recognise::response_to_panic(panic))
    }
}

impl<F, Out, E> Future for ResponseFuture<F>
where
    F: Future<Output = Result<Response<Out>, E>>,
    Out: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type Output = Result<Response, E>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        loop {
            let future = match this.state.as_mut().project() {
                Projected::Serving { future } => future,
                Projected::Failing { future } => return future.as_mut().poll(context).map(Ok),
            };
            let next = match catch_unwind(AssertUnwindSafe(|| {
                Note::under_a_layer(|| future.poll(context))
            })) {
                Ok(Poll::Ready(Ok(response))) if holds_error(&response) => {
                    State::failing(this.exchange.take(), response.map(Body::new))
                }
                Ok(other) => return other.map_ok(|response| response.map(Body::new)),
                Err(panic) => State::after_panic(this.exchange.take(), &*panic),
            };
            this.state.set(next);
        }
    }
}

/// A status in a tuple can make a success of an error's response.
fn holds_error<B>(response: &Response<B>) -> bool {
    is_error(response.status()) || response.extensions().get::<Note>().is_some()
}
