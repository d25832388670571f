//! Bodies that are compressed, long or binary, and numbers that no float holds.

use std::io::{BufRead, BufReader, Write};

use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder, ZlibEncoder};

use super::*;

type Encode = fn(&str) -> Vec<u8>;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zlib(text: &str) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn bare_deflate(text: &str) -> Vec<u8> {
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

/// One block that is stored as it is.
fn brotli(text: &str) -> Vec<u8> {
    let header = ((text.len() - 1) << 4 | 1 << 20).to_le_bytes();
    [&header[..3], text.as_bytes(), &[3]].concat()
}

/// Likewise.
fn zstd(text: &str) -> Vec<u8> {
    let frame = [0x28, 0xb5, 0x2f, 0xfd, 0x20, text.len() as u8];
    let block = (text.len() << 3 | 1).to_le_bytes();
    [&frame, &block[..3], text.as_bytes()].concat()
}

/// Each answer has a request id of its own.
fn tracing(coding: &'static str, encode: Encode, message: &'static str) -> Mock {
    Mock::start(move |request| {
        let body = json!({"message": message, "request": format!("r{}", request.number)});
        Reply::bytes(404, "application/json", encode(&body.to_string()))
            .with("content-encoding", coding)
    })
}

fn sending(body: &'static str) -> Mock {
    Mock::start(move |_| Reply::json(404, body))
}

#[test]
fn a_change_beside_a_request_id_is_seen_in_any_encoding() {
    let table: [(&str, Encode); 9] = [
        ("gzip", |text| gzip(text.as_bytes())),
        ("deflate", zlib),
        ("deflate", bare_deflate),
        ("br", brotli),
        ("zstd", zstd),
        ("br, GZIP", |text| gzip(&brotli(text))),
        ("identity", |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        }),
        ("identity", |text| [&[0xe9, 0], text.as_bytes()].concat()),
        ("identity", |text| {
            format!(r#"["{}", {text}]"#, "x".repeat(300_000)).into()
        }),
    ];
    for (coding, encode) in table {
        let (fixture, same) = (one_request(), tracing(coding, encode, "no such pear"));
        fixture.record(&same, &[]).exits(0).says("no findings");
        fixture
            .replay(&same, &[])
            .exits(0)
            .says("Not compared: 1 masked value.");
        fixture
            .replay(&tracing(coding, encode, "not found"), &[])
            .exits(1)
            .says("not found");
    }
}

#[test]
fn a_body_that_cannot_be_compared_is_named_and_counted() {
    let (fixture, service) = (one_request(), tracing("compress", zlib, "no such pear"));
    for output in [fixture.record(&service, &[]), fixture.replay(&service, &[])] {
        (output.exits(0))
            .says("the body of the 404 to `GET /pears/7` (your own request) is not compared")
            .says("Not compared: 1 body.");
    }
    let json = fixture.replay(&service, &["--format", "json"]).json();
    assert_eq!(
        json["not_compared"],
        json!({"requests": 0, "bodies": 1, "masked_values": 0})
    );
}

#[test]
fn the_text_between_two_differences_is_compared() {
    let page = |message: &'static str| {
        Mock::start(move |request| {
            let trail = "via a ".repeat(request.number + 1);
            Reply::text(
                404,
                format!("<p>{trail}</p> <h1>{message}</h1> <p>{trail}</p>"),
            )
        })
    };
    let (fixture, same) = (one_request(), page("there is no such pear here"));
    fixture.record(&same, &[]).exits(0);
    fixture.replay(&same, &[]).exits(0);
    fixture
        .replay(&page("there is no such plum here"), &[])
        .exits(1);
}

#[test]
fn numbers_are_compared_exactly() {
    for (recorded, same, other) in [
        (
            "[36893488147419103271]",
            "[36893488147419103271]",
            "[36893488147419103272]",
        ),
        ("[0.1]", "[1.0e-1]", "[0.10000000000000000001]"),
        ("[1e400]", "[10E+399]", "[1e401]"),
        (
            "[1.0715660391465826e-75]",
            "[1.0715660391465826e-75]",
            "[1.0715660391465825e-75]",
        ),
        ("[-120.50]", "[-1205e-1]", r#"["{{number -120.5}}"]"#),
        (
            r#"["a\"1.5", 2.0]"#,
            r#"["a\"1.5", 2.00]"#,
            r#"["a\"1.50", 2.0]"#,
        ),
    ] {
        let fixture = one_request();
        fixture.record(&sending(recorded), &[]).exits(0);
        fixture.replay(&sending(same), &[]).exits(0);
        fixture.replay(&sending(other), &[]).exits(1);
    }
}

#[test]
fn a_fraction_that_varies_is_masked_as_a_number() {
    let service =
        Mock::start(|request| Reply::json(404, format!(r#"{{"took": {}.5}}"#, request.number)));
    let fixture = one_request();
    fixture.record(&service, &[]).exits(0);
    assert_eq!(
        fixture.answer()["body"]["json"],
        json!({"took": "{{number}}"})
    );
    fixture.replay(&sending(r#"{"took": 3}"#), &[]).exits(0);
    fixture.replay(&sending(r#"{"took": "3.5"}"#), &[]).exits(1);
}

#[test]
fn what_the_first_release_stored_still_replays_and_can_be_renewed() {
    let with_body = |service: &Mock, body: Value| {
        let fixture = one_request();
        fixture.record(service, &[]).exits(0);
        let mut file: Value = serde_json::from_str(&fixture.read(PEAR)).unwrap();
        file["exchanges"][0]["answer"]["body"] = body;
        fixture.write(PEAR, file.to_string());
        fixture
    };
    let large = sending("[36893488147419103271, 0.25]");
    let rounded = with_body(&large, json!({"json": [3.6893488147419103e19, 0.25]}));
    rounded
        .replay(&large, &[])
        .exits(0)
        .says("Not compared: 2 masked values.");
    rounded
        .replay(&sending("[36893488147419103271, 0.5]"), &[])
        .exits(1);
    rounded.replay(&large, &["--accept"]).exits(0);
    assert_eq!(
        rounded.answer()["body"]["json"],
        json!(["{{number 36893488147419103271}}", "{{number 0.25}}"])
    );

    let fixed = |text| {
        Mock::start(move |_| {
            Reply::bytes(404, "text/plain", zstd(text)).with("content-encoding", "zstd")
        })
    };
    let digest = with_body(
        &fixed("no pear"),
        json!({"digest": "16 bytes 36adb2b3aa267aa3"}),
    );
    digest.replay(&fixed("no pear"), &[]).exits(0);
    digest.replay(&fixed("no plum"), &[]).exits(1);

    let traced = tracing("zstd", zstd, "no such pear");
    let blind = with_body(&traced, json!({"digest": "{{string}}"}));
    blind
        .replay(&traced, &[])
        .exits(0)
        .says("warning[body-not-compared]");
    blind.replay(&traced, &["--accept"]).exits(0);
    blind
        .replay(&tracing("zstd", zstd, "not found"), &[])
        .exits(1);
}

#[test]
fn a_hash_of_a_masked_body_is_masked_too() {
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
    let service = |at: u64| {
        Mock::start(move |_| {
            (Reply::json(404, json!({"at": at})).with("etag", format!("W/\"h{at:x}\"")))
                .with("content-md5", format!("m{at:x}"))
                .with("x-build", "abcdef0123")
        })
    };
    let fixture = one_request();
    fixture.record(&service(now), &[]).exits(0);
    let headers = &fixture.answer()["headers"];
    assert_eq!(
        [&headers["etag"], &headers["x-build"]],
        ["W/\"{{word}}\"", "abcdef0123"]
    );
    fixture.replay(&service(now + 60), &[]).exits(0);

    let unmasked = one_request();
    unmasked.record(&service(0xab_cdef), &[]).exits(0);
    assert_eq!(unmasked.answer()["headers"]["etag"], "W/\"habcdef\"");
}

#[test]
fn an_answer_that_comes_before_the_upload_ends_is_recorded() {
    for keeps_connection in [false, true] {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        std::thread::spawn(move || {
            let mut kept = Vec::new();
            for mut stream in listener.incoming().flatten() {
                let mut lines = BufReader::new(&stream).lines().map_while(Result::ok);
                lines.find(String::is_empty);
                _ = stream.write_all(b"HTTP/1.1 413 X\r\ncontent-length: 9\r\n\r\ntoo large");
                kept.extend(keeps_connection.then_some(stream));
            }
        });
        let fixture = with_requests("PUT /pears\n\n< large.txt");
        fixture.write("large.txt", "p".repeat(6 << 20));
        let flags = ["--requests", "own.http", "--all-methods", "--timeout", "4"];
        fixture
            .run(&[&["record", &url, "answers"], &flags[..]].concat())
            .exits(0)
            .says("no findings");
        assert!(
            fixture
                .read("answers/pears.put.answers.json")
                .contains(r#""text": "too large""#)
        );
    }
}
