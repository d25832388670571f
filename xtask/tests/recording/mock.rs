//! A small HTTP server on loopback, which answers as a test tells it to.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    /// Such as `GET /pears/7?ripe=true`.
    pub line: String,
    pub headers: BTreeMap<String, String>,
    pub body: String,
    /// How many requests came before it.
    pub number: usize,
}

pub enum Reply {
    Whole {
        status: u16,
        headers: Vec<(&'static str, String)>,
        body: Vec<u8>,
    },
    Hang,
    Endless,
    Close,
}

pub struct Mock {
    pub url: String,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Request {
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", String::as_str)
    }
}

impl Reply {
    pub fn bytes(status: u16, media: &str, body: impl Into<Vec<u8>>) -> Self {
        Self::Whole {
            status,
            headers: vec![("content-type", media.to_owned())],
            body: body.into(),
        }
    }

    pub fn json(status: u16, body: impl ToString) -> Self {
        Self::bytes(status, "application/json", body.to_string())
    }

    pub fn text(status: u16, body: impl ToString) -> Self {
        Self::bytes(status, "text/plain", body.to_string())
    }

    pub fn with(mut self, name: &'static str, value: impl ToString) -> Self {
        if let Self::Whole { headers, .. } = &mut self {
            headers.push((name, value.to_string()));
        }
        self
    }
}

impl Mock {
    /// It runs until the tests end.
    pub fn start(answer: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let requests = Arc::new(Mutex::new(Vec::new()));
        let (log, answer) = (Arc::clone(&requests), Arc::new(answer));
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (log, answer) = (Arc::clone(&log), Arc::clone(&answer));
                std::thread::spawn(move || serve(&stream, &log, &*answer));
            }
        });
        Self { url, requests }
    }

    /// The requests since the last call.
    pub fn take(&self) -> Vec<Request> {
        std::mem::take(&mut self.requests.lock().unwrap())
    }
}

fn serve(
    mut stream: &TcpStream,
    log: &Mutex<Vec<Request>>,
    answer: &dyn Fn(&Request) -> Reply,
) -> Option<()> {
    let mut reader = BufReader::new(stream);
    loop {
        let mut request = read(&mut reader)?;
        let mut log = log.lock().unwrap();
        request.number = log.len();
        log.push(request.clone());
        drop(log);
        match answer(&request) {
            Reply::Whole {
                status,
                headers,
                body,
            } => {
                let mut head = format!("HTTP/1.1 {status} X\r\ncontent-length: {}\r\n", body.len());
                head.extend(
                    headers
                        .iter()
                        .map(|(name, value)| format!("{name}: {value}\r\n")),
                );
                stream
                    .write_all(&[head.as_bytes(), b"\r\n", &body].concat())
                    .ok()?;
            }
            Reply::Hang => return reader.read(&mut [0]).ok().map(drop),
            Reply::Endless => {
                stream.write_all(b"HTTP/1.1 500 X\r\n\r\n").ok()?;
                loop {
                    stream.write_all(&[b'x'; 1 << 16]).ok()?;
                }
            }
            Reply::Close => return None,
        }
    }
}

fn read(reader: &mut impl BufRead) -> Option<Request> {
    let mut lines = reader.lines().map_while(Result::ok);
    let line = lines.next()?.strip_suffix(" HTTP/1.1")?.to_owned();
    let headers = BTreeMap::from_iter(lines.map_while(|line| {
        let (name, value) = line.split_once(':')?;
        Some((name.to_ascii_lowercase(), value.trim().to_owned()))
    }));
    let length = headers
        .get("content-length")
        .map_or(0, |n| n.parse().unwrap());
    let mut body = vec![0; length];
    reader.read_exact(&mut body).ok()?;
    Some(Request {
        line,
        headers,
        body: String::from_utf8(body).unwrap(),
        number: 0,
    })
}
