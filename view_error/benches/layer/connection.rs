//! A minimal HTTP/1.1 client, so that the server's share of the time is as large as can be.

use std::net::SocketAddr;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

pub struct Connection {
    stream: BufReader<TcpStream>,
    pub head: String,
    pub body: Vec<u8>,
}

pub fn request(line: &str, accept: &str, body: &str) -> String {
    format!(
        "{line} HTTP/1.1\r\nhost: localhost\r\naccept: {accept}\r\naccept-language: fr\r\n\
         traceparent: 00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01\r\n\
         content-type: application/json\r\ncontent-length: {}\r\n\r\n{body}",
        body.len()
    )
}

impl Connection {
    pub async fn open(address: SocketAddr) -> Self {
        Self {
            stream: BufReader::new(TcpStream::connect(address).await.unwrap()),
            head: String::new(),
            body: Vec::new(),
        }
    }

    /// The status. `None` if no whole response came.
    pub async fn exchange(&mut self, request: &str) -> Option<u16> {
        self.stream.write_all(request.as_bytes()).await.ok()?;
        self.head.clear();
        while !self.head.ends_with("\r\n\r\n") {
            (self.stream.read_line(&mut self.head).await.ok()).filter(|read| *read > 0)?;
        }
        let length = self.header("content-length")?.parse().ok()?;
        self.body.resize(length, 0);
        self.stream.read_exact(&mut self.body).await.ok()?;
        self.head.strip_prefix("HTTP/1.1 ")?.get(..3)?.parse().ok()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        (self.head.lines()).find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }
}
