//! Lets a service answer before it has read the whole request, as it does when a body is too large.

use std::io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset};

use ureq::Error;
use ureq::unversioned::transport::time::Duration;
use ureq::unversioned::transport::{Buffers, ConnectionDetails, Connector, NextTimeout, Transport};

/// Wraps each connection in an [`Upload`].
#[derive(Debug)]
pub(super) struct EarlyAnswers;

/// Once the service takes no more, the rest of the request is dropped, and its answer is read.
#[derive(Debug)]
pub(super) struct Upload<T> {
    inner: T,
    is_abandoned: bool,
}

impl<T: Transport> Connector<T> for EarlyAnswers {
    type Out = Upload<T>;

    fn connect(
        &self,
        _: &ConnectionDetails<'_>,
        inner: Option<T>,
    ) -> Result<Option<Upload<T>>, Error> {
        Ok(inner.map(|inner| Upload {
            inner,
            is_abandoned: false,
        }))
    }
}

impl<T: Transport> Transport for Upload<T> {
    fn transmit_output(&mut self, amount: usize, mut timeout: NextTimeout) -> Result<(), Error> {
        if self.is_abandoned {
            return Ok(());
        }
        // A service may stop reading and keep the connection, so time is left to read its answer.
        // One write can wait twice: for the part that still fits, and for the rest.
        if let Duration::Exact(left) = &mut timeout.after {
            *left /= 4;
        }
        match self.inner.transmit_output(amount, timeout) {
            Err(Error::Timeout(_)) => {}
            Err(Error::Io(error))
                if matches!(
                    error.kind(),
                    BrokenPipe | ConnectionAborted | ConnectionReset
                ) => {}
            other => return other,
        }
        self.is_abandoned = true;
        Ok(())
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.inner.await_input(timeout)
    }

    fn buffers(&mut self) -> &mut dyn Buffers {
        self.inner.buffers()
    }

    fn is_open(&mut self) -> bool {
        !self.is_abandoned && self.inner.is_open()
    }

    fn is_tls(&self) -> bool {
        self.inner.is_tls()
    }
}
