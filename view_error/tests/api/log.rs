//! What an operator sees of an error. The tests of `bridge` use this file too.

use std::io::Seek;

pub fn log_of(action: impl FnOnce()) -> String {
    // With one subscriber alone, tracing lets any thread decide that nobody wants an event.
    let _second = tracing::Dispatch::new(tracing::subscriber::NoSubscriber::new());
    let mut file = tempfile::tempfile().unwrap();
    let subscriber = tracing_subscriber::fmt().with_writer(file.try_clone().unwrap());
    tracing::subscriber::with_default(subscriber.finish(), action);
    file.rewind().unwrap();
    std::io::read_to_string(file).unwrap()
}
