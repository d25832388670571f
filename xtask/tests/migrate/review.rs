//! What every migration must keep, and the snapshots that show a reviewer the rest.

use serde_json::Value;

use crate::service::Service;

impl Service {
    /// Runs `migrate`, which must change no answer, and commits. The summary is the snapshot `name`,
    /// and the diff of each file is one beside it.
    #[track_caller]
    pub fn review(&self, name: &str, arguments: &str, answers: &str) {
        let summary = self.printed(&format!("migrate {arguments} --full"), 0);
        assert_same(answers, &self.answers());
        snapshot(name, &without_rounds(&summary));
        for file in self.git(&["diff", "--name-only"]).lines() {
            let short = file
                .replace("src/", "")
                .replace(".rs", "")
                .replace(['/', '.'], "_");
            snapshot(&format!("{name}-{short}"), &self.diff(file));
        }
        self.commit();
    }

    /// Without its header, and without the paths of this checkout.
    fn diff(&self, file: &str) -> String {
        let context = if file.ends_with(".toml") {
            "-U0"
        } else {
            "-U3"
        };
        let diff = self.git(&[
            "diff",
            "--no-ext-diff",
            "--no-color",
            "--patience",
            context,
            file,
        ]);
        let line = |line: &str| match line
            .split_once("path = \"")
            .filter(|_| file.ends_with(".toml"))
        {
            _ if line.starts_with("@@") => "@@\n".to_owned(),
            Some((key, rest)) => format!("{key}path = \"...{}\n", &rest[rest.find('"').unwrap()..]),
            None => format!("{}\n", line.trim_end()),
        };
        diff.lines().skip(4).map(line).collect()
    }

    /// Runs `infer`, which must list every error status among the answers or say that it cannot, and
    /// must leave the tree alone. Gives its JSON.
    #[track_caller]
    pub fn infer(&self, options: &str, answers: &str) -> Value {
        let tree = || {
            (
                self.git(&["status", "--porcelain", "--ignored"]),
                self.read("Cargo.lock"),
            )
        };
        let before = tree();
        let json = self.printed(&format!("infer --format json{options}"), 0);
        assert_eq!(tree(), before);

        let inferred: Value = serde_json::from_str(&json).unwrap();
        let all = |value: &Value| value.as_array().unwrap().clone();
        let mut missed = Vec::new();
        for answer in answers.lines().filter(|line| line.starts_with('/')) {
            let mut words = answer.split(' ');
            let route = words.next().unwrap().trim_end_matches(char::is_numeric);
            let status: u16 = words.next().unwrap().parse().unwrap();
            let mut handlers = all(&inferred["handlers"]).into_iter();
            let handler = handlers.find(|own| own["path"].as_str().unwrap().starts_with(route));
            let handler = handler.unwrap_or_else(|| panic!("{route} is not listed"));
            let lists = |own: &Value| {
                own["open_ended"] == true
                    || all(&own["errors"])
                        .iter()
                        .any(|error| error["status"] == status)
            };
            if status >= 400 && !lists(&handler) {
                missed.push(answer);
            }
        }
        assert!(missed.is_empty(), "`infer` leaves out {missed:#?}");
        inferred
    }
}

/// Shows only the lines that differ.
#[track_caller]
pub fn assert_same(before: &str, after: &str) {
    let pairs = before.lines().zip(after.lines());
    let changed: Vec<_> = pairs.filter(|(before, after)| before != after).collect();
    assert!(
        before == after,
        "{} lines changed: {changed:#?}",
        changed.len()
    );
    assert!(!before.is_empty());
}

#[track_caller]
pub fn snapshot(name: &str, text: &str) {
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, without_rustcs_words(text));
    });
}

/// A reason can quote an error, whose wording depends on the compiler. It ends with the type found.
fn without_rustcs_words(text: &str) -> String {
    match text.split_once(": expected `") {
        Some((before, rest)) => {
            format!("{before}: ...{}", rest.split_once("AppError>`").unwrap().1)
        }
        None => text.to_owned(),
    }
}

/// Their number depends on the compiler, and has a limit.
fn without_rounds(summary: &str) -> String {
    let (before, after) = summary.split_once(" compiler round").unwrap();
    let (before, rounds) = before.rsplit_once(' ').unwrap();
    assert!(rounds.parse::<u8>().unwrap() <= 25, "{summary}");
    format!(
        "{before} N compiler rounds{}",
        after.trim_start_matches('s')
    )
}
