//! One contract, spelled in many ways: `diff` sees no difference between the spellings, and sees a
//! break whichever two are compared.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Map, Value, json};

use crate::inputs::*;

#[derive(Debug, Clone, Copy)]
enum Body {
    Payload,
    Flat,
    Nested,
    Problem,
}

#[derive(Debug, Clone)]
struct Case {
    name: String,
    status: u16,
    /// Its one datum.
    key: &'static str,
    is_integer: bool,
    is_nullable: bool,
    is_required: bool,
    has_header: bool,
}

const BREAKS: [fn(&mut Case); 7] = [
    |case| case.name += "2",
    |case| case.status = 422,
    |case| case.key = "other",
    |case| case.is_integer = !case.is_integer,
    |case| case.is_nullable = true,
    |case| case.is_required = false,
    |case| case.has_header = false,
];

/// Writes a document, and takes each choice of spelling from a list.
struct Writer {
    choices: std::iter::Cycle<std::vec::IntoIter<u8>>,
    is_3_0: bool,
    schemas: Map<String, Value>,
}

impl Writer {
    fn choose(&mut self, count: u8) -> u8 {
        self.choices.next().unwrap() % count
    }

    fn component(&mut self, schema: Value) -> Value {
        let name = format!("S{}", self.schemas.len());
        self.schemas.insert(name.clone(), schema);
        named(&name)
    }

    /// Inline, behind a reference, or within `allOf`s.
    fn spell(&mut self, schema: Value) -> Value {
        match self.choose(5) {
            0 => self.component(schema),
            1 => json!({"allOf": [self.component(schema)], "description": "Wrapped"}),
            2 => json!({"allOf": [{"allOf": [schema]}]}),
            _ => schema,
        }
    }

    fn pinned(&mut self, value: Value) -> Value {
        let kind = if value.is_string() {
            "string"
        } else {
            "integer"
        };
        let schema = match self.is_3_0 || self.choose(2) == 0 {
            true => json!({"type": kind, "enum": [value]}),
            false => json!({"const": value}),
        };
        self.spell(schema)
    }

    fn datum(&mut self, case: &Case) -> Value {
        let kind = if case.is_integer { "integer" } else { "string" };
        let schema = match (case.is_nullable, self.is_3_0, self.choose(2)) {
            (false, ..) => json!({"type": kind}),
            (_, true, 0) => json!({"type": kind, "nullable": true}),
            (_, true, _) => {
                json!({"allOf": [self.component(json!({"type": kind}))], "nullable": true})
            }
            (_, false, 0) => json!({"type": [kind, "null"]}),
            (_, false, _) => {
                json!({"oneOf": [{"type": "null"}, self.spell(json!({"type": kind}))]})
            }
        };
        self.spell(schema)
    }

    /// Whole, or as an `allOf` of two halves.
    fn object(&mut self, keys: Vec<(&str, Value)>, optional: Option<&str>) -> Value {
        let part = |keys: &[(&str, Value)]| {
            let required = keys
                .iter()
                .map(|(key, _)| *key)
                .filter(|key| Some(*key) != optional);
            let properties = Value::from_iter(keys.iter().cloned());
            json!({"type": "object", "required": Value::from_iter(required), "properties": properties})
        };
        let schema = match usize::from(self.choose(4)) {
            cut if cut == 0 || cut > keys.len() => part(&keys),
            cut => json!({"allOf": [self.spell(part(&keys[..cut])), part(&keys[cut..])]}),
        };
        self.spell(schema)
    }

    /// Without `pins`, a discriminator names it.
    fn case(&mut self, body: Body, case: &Case, pins: bool) -> Value {
        let text = || json!({"type": "string"});
        let name = if pins {
            self.pinned(case.name.clone().into())
        } else {
            text()
        };
        let (datum, optional) = (
            (case.key, self.datum(case)),
            (!case.is_required).then_some(case.key),
        );
        let status = ("status", self.pinned(case.status.into()));
        match body {
            Body::Payload => {
                let context = ("context", self.object(vec![datum], optional));
                self.object(
                    vec![("type", name), status, ("message", text()), context],
                    None,
                )
            }
            Body::Problem => self.object(
                vec![("type", name), status, ("title", text()), datum],
                optional,
            ),
            Body::Flat => self.object(vec![("message", text()), ("type", name), datum], optional),
            Body::Nested => {
                let error = self.object(vec![("code", name), datum], optional);
                self.object(vec![("error", error)], None)
            }
        }
    }

    fn union(&mut self, body: Body, cases: &[&Case]) -> Value {
        let keyword = ["oneOf", "anyOf"][usize::from(self.choose(2))];
        let schema = match (cases, self.choose(4), body) {
            ([only], 0 | 1, _) => self.case(body, only, true),
            ([first, rest @ ..], 1, _) => {
                json!({keyword: [self.case(body, first, true), self.union(body, rest)]})
            }
            (_, 2, Body::Payload | Body::Flat | Body::Problem) => {
                let (mut members, mut mapping) = (Vec::new(), Map::new());
                for case in cases {
                    let schema = json!({"allOf": [self.case(body, case, false)]});
                    let member = self.component(schema);
                    mapping.insert(case.name.clone(), member["$ref"].clone());
                    members.push(member);
                }
                json!({keyword: members, "discriminator": {"propertyName": "type", "mapping": mapping}})
            }
            _ => {
                json!({keyword: Value::from_iter(cases.iter().map(|case| self.case(body, case, true)))})
            }
        };
        self.spell(schema)
    }
}

fn write(body: Body, cases: &[Case], (is_3_0, choices): (bool, Vec<u8>)) -> Value {
    let mut writer = Writer {
        choices: choices.into_iter().cycle(),
        is_3_0,
        schemas: Map::new(),
    };
    let (mut responses, mut shared) = (json!({}), json!({}));
    for status in [404, 409, 422, 500] {
        let cases = Vec::from_iter(cases.iter().filter(|case| case.status == status));
        if cases.is_empty() {
            continue;
        }
        let media = if matches!(body, Body::Problem) {
            "application/problem+json"
        } else {
            "application/json"
        };
        let mut response = json!({"description": "No", "content": {media: {"schema": writer.union(body, &cases)}}});
        for case in cases.iter().filter(|case| case.has_header) {
            response["headers"][format!("x-{}", case.name)] = json!({"schema": {"type": "string"}});
        }
        if writer.choose(2) == 0 {
            let reference = json!({"$ref": format!("#/components/responses/R{status}")});
            shared[format!("R{status}")] = std::mem::replace(&mut response, reference);
        }
        responses[status.to_string()] = response;
    }
    json!({
        "openapi": if is_3_0 { "3.0.3" } else { "3.1.0" },
        "paths": {"/a": {"get": {"responses": responses}}},
        "components": {"schemas": writer.schemas, "responses": shared},
    })
}

/// Each as its severity and rule. A component's name is part of the spelling.
fn findings(old: &Value, new: &Value) -> Vec<String> {
    let folder = Folder::new().json("old.json", old).json("new.json", new);
    let output = folder.run("diff old.json new.json --format json");
    let result: Value = serde_json::from_str(&output.stdout).expect(&output.stderr);
    assert_eq!(
        result["responses"]["understood"],
        result["responses"]["total"]
    );
    let findings = result["findings"].as_array().unwrap().iter();
    (findings.filter(|finding| finding["rule"] != "component-renamed"))
        .map(|finding| {
            format!(
                "{}: {}",
                finding["severity"].as_str().unwrap(),
                finding["message"]
            )
        })
        .collect()
}

fn spelling() -> impl Strategy<Value = (bool, Vec<u8>)> {
    (any::<bool>(), vec(0..60_u8, 31))
}

proptest! {
    #![proptest_config(Config { cases: 150, max_shrink_iters: 100, rng_seed: RngSeed::Fixed(18), failure_persistence: None, ..Config::default() })]

    #[test]
    fn only_a_break_is_a_finding(
        body in select(&[Body::Payload, Body::Flat, Body::Nested, Body::Problem][..]),
        traits in vec((select(&[404_u16, 409, 500][..]), any::<[bool; 4]>()), 1..6),
        (first, second) in (spelling(), spelling()),
        (victim, harm) in (any::<Index>(), 0..BREAKS.len()),
    ) {
        let victim = victim.index(traits.len());
        let cases = traits.into_iter().enumerate().map(|(index, (status, [integer, nullable, required, header]))| Case {
            name: format!("case{index}x"),
            status,
            key: "id",
            is_integer: integer,
            // The victim has everything to lose.
            is_nullable: nullable && index != victim,
            is_required: required || index == victim,
            has_header: header || index == victim,
        });
        let mut cases = Vec::from_iter(cases);
        let old = write(body, &cases, first);
        prop_assert_eq!(findings(&old, &write(body, &cases, second.clone())), Vec::<String>::new());
        BREAKS[harm](&mut cases[victim]);
        let found = findings(&old, &write(body, &cases, second));
        prop_assert!(found.iter().any(|finding| finding.starts_with("error")), "{found:?}");
    }
}
