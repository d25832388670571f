//! A folder of small files to run the binary in, and the documents that go there.

use serde_json::{Value, json};

use crate::fixture::{Fixture, Output};

pub(crate) struct Folder(Fixture);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(Fixture::empty())
    }

    /// With the document as `api.json`.
    pub(crate) fn of(document: &Value) -> Self {
        Self::new().json("api.json", document)
    }

    pub(crate) fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.0.write(name, content);
        self
    }

    pub(crate) fn json(self, name: &str, value: &Value) -> Self {
        self.with(name, format!("{value:#}"))
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path(name)).unwrap()
    }

    pub(crate) fn git(&self, line: &str) {
        let mut git = std::process::Command::new("git");
        git.args([
            "-c",
            "user.name=t",
            "-c",
            "user.email=t@example.com",
            "-c",
            "commit.gpgsign=false",
        ]);
        let output = git
            .args(line.split(' '))
            .current_dir(self.0.path(""))
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
    }

    pub(crate) fn run(&self, line: &str) -> Output {
        self.0.run(&Vec::from_iter(line.split(' ')))
    }

    /// Each finding as its rule, its error type without the prefix, and its locale or endpoint.
    /// The exit status must follow from their severities.
    #[track_caller]
    pub(crate) fn expect(&self, line: &str, expected: &[&str]) {
        let output = self.run(&format!("{line} --format json"));
        let result: Value = serde_json::from_str(&output.stdout).expect(&output.stderr);
        let findings = result["findings"].as_array().unwrap();
        let brief = |finding: &Value| {
            let parts =
                ["rule", "error_type", "locale", "endpoint"].map(|key| finding[key].as_str());
            Vec::from_iter(parts.into_iter().flatten())
                .join(" ")
                .replace("editoast:", "")
        };
        assert_eq!(
            Vec::from_iter(findings.iter().map(brief)),
            expected,
            "{}",
            output.stdout
        );
        let fails = findings.iter().any(|finding| finding["severity"] != "info");
        assert_eq!(output.code, i32::from(fails));
    }

    #[track_caller]
    pub(crate) fn refuses(&self, line: &str, words: &[&str]) {
        let Output {
            code,
            stdout,
            stderr,
        } = self.run(line);
        assert_eq!((code, stdout.as_str()), (2, ""), "{stderr}");
        assert!(words.iter().all(|word| stderr.contains(word)), "{stderr}");
    }
}

/// An object with these required keys. A bare string stands for a schema of that type.
pub(crate) fn object(keys: Value) -> Value {
    let mut schema = json!({"type": "object"});
    for (key, value) in keys.as_object().unwrap() {
        schema["properties"][key] = if value.is_string() {
            json!({"type": value})
        } else {
            value.clone()
        };
    }
    schema["required"] = keys.as_object().unwrap().keys().cloned().collect();
    schema
}

/// An error as `derive(ViewError)` declares it.
pub(crate) fn exact(name: &str, status: u16, context: Value) -> Value {
    object(json!({
        "error_type": {"type": "string", "enum": [format!("editoast:{name}")]},
        "status": {"type": "integer", "enum": [status]},
        "message": "string",
        "context": object(context),
    }))
}

/// An error as a legacy heap declares it.
pub(crate) fn heap(name: &str, status: u16, context: Value) -> Value {
    let mut schema = exact(name, status, context);
    schema["required"] = json!(["error_type", "status", "message"]);
    schema
}

pub(crate) fn open_ended() -> Value {
    object(
        json!({"error_type": "string", "status": "integer", "message": "string", "context": "object"}),
    )
}

pub(crate) fn named(component: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{component}")})
}

/// With one endpoint, `GET /a/{id}`, which has a schema for each of the statuses in `responses`.
pub(crate) fn document(schemas: Value, responses: Value) -> Value {
    let mut operation = json!({"responses": {"200": {"description": "Done"}}});
    for (status, schema) in responses.as_object().unwrap() {
        operation["responses"][status] =
            json!({"content": {"application/json": {"schema": schema}}});
    }
    json!({"openapi": "3.1.0", "paths": {"/a/{id}": {"get": operation}}, "components": {"schemas": schemas}})
}

pub(crate) fn components(errors: &[Value]) -> Value {
    let schemas = errors
        .iter()
        .enumerate()
        .map(|(index, error)| (format!("E{index}"), error.clone()));
    document(schemas.collect(), json!({}))
}

pub(crate) fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(bytes)
        .collect()
}

/// Neither document differs from itself.
#[track_caller]
pub(crate) fn diff(old: &Value, new: &Value, expected: &[&str]) {
    let folder = Folder::new().json("old.json", old).json("new.json", new);
    folder.expect("diff old.json new.json", expected);
    folder.expect("diff old.json old.json", &[]);
    folder.expect("diff new.json new.json", &[]);
}
