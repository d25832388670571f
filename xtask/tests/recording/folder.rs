//! The stored format.

use super::*;

/// Version 1, as it was first written. Every later release must replay it.
const VERSION_1: &str = r#"{
  "version": 1,
  "operation": {
    "path": "/pears/{id}",
    "method": "GET"
  },
  "exchanges": [
    {
      "about": "your own request",
      "order": 1,
      "request": {
        "method": "GET",
        "target": "/pears/7",
        "given_headers": false
      },
      "answer": {
        "status": 404,
        "headers": {
          "content-type": "application/json"
        },
        "body": {
          "json": {
            "error": "no such pear"
          }
        }
      }
    }
  ]
}
"#;

#[test]
fn version_1_is_written_and_read() {
    let (fixture, service) = (one_request(), Mock::start(not_found));
    fixture.record(&service, &[]).exits(0);
    assert_eq!(fixture.read(PEAR), VERSION_1);
    let index = "{\n  \"version\": 1,\n  \"openapi\": null,\n  \"given_headers\": []\n}\n";
    assert_eq!(fixture.read("answers/recording.json"), index);
    fixture.write(PEAR, VERSION_1.replace('\n', "\r\n"));
    fixture.replay(&service, &[]).exits(0);
}

#[test]
fn a_newer_or_broken_file_is_refused_and_left() {
    let (fixture, service) = (one_request(), Mock::start(not_found));
    fixture.record(&service, &[]).exits(0);
    for (old, new, cause) in [
        ("\"version\": 1", "\"version\": 2", "it has version 2"),
        ("\"answer\"", "\"anwser\"", "unknown field `anwser`"),
        ("  ]\n", "=======\n", "a merge-conflict marker"),
    ] {
        let text = VERSION_1.replace(old, new);
        fixture.write(PEAR, &text);
        fixture
            .replay(&service, &[])
            .exits(2)
            .says(PEAR)
            .says(cause);
        fixture.record(&service, &[]).exits(2).says(cause);
        assert_eq!(fixture.read(PEAR), text);
    }
}

#[test]
fn each_operation_has_its_own_file_inside_the_folder() {
    let long = format!("/{}", "x".repeat(300));
    let paths = ["/", "/a/b", "/a.b", "/A/b", "/a/b/", "/../up", "//", &long];
    let fixture = with_paths(Value::from_iter(
        paths.map(|path| (path, json!({"get": {}}))),
    ));
    let service = Mock::start(not_found);
    fixture.write("answers/notes.json", "mine");
    fixture.record(&service, &[]).exits(0);
    let files = fixture.files();
    assert_eq!(files.len(), paths.len() + 2);
    assert!(
        files
            .keys()
            .all(|name| !name.starts_with('.') && *name == name.to_lowercase())
    );
    fixture.record(&service, &[]).exits(0);
    assert_eq!(fixture.files(), files);

    fixture.write(
        "openapi.json",
        r#"{"openapi": "3.1.0", "paths": {"/a/b": {"get": {}}}}"#,
    );
    fixture.record(&service, &[]).exits(0);
    let left = Vec::from_iter(fixture.files().into_keys());
    assert_eq!(
        left,
        ["a.b.get.answers.json", "notes.json", "recording.json"]
    );
}
