//! One crate's dump: rustc's thousands of files, cut down to one.
//!
//! It holds each body's lines, then the [`Index`] as JSON, then the position of that index. A body keeps:
//!
//! ```text
//! fn 1                       how many arguments it takes
//! _0: u8                     the type of each local
//! @src/main.rs               the file of the lines that follow
//! bb0
//! _0 = copy _1⇥12            a statement and its line; then any closure's body, or a call's signature
//! ~1                         the end of a local's life
//! alloc1=m::TABLE            a static that it names
//! ```

use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::outline::Outline;

/// It changes with the format, so that an older dump is made again.
const EXTENSION: &str = "view-error-1";
/// These say nothing about values.
const IDLE: [&str; 9] = [
    "StorageLive(",
    "FakeRead(",
    "PlaceMention(",
    "AscribeUserType(",
    "Coverage::",
    "ConstEvalCounter",
    "nop",
    "Retag(",
    "BackwardIncompatibleDropHint(",
];

#[derive(Serialize, Deserialize)]
pub(crate) struct Index {
    pub(crate) outline: Outline,
    pub(crate) bodies: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Entry {
    /// As in the name of rustc's file, such as `error-{impl#2}-from`. It is unique in the crate.
    pub(crate) definition: String,
    /// As a caller spells it, such as `<error::AppError as From<u8>>::from`. A closure has none.
    pub(crate) path: Option<String>,
    start: u64,
    length: usize,
}

pub(crate) struct Dump {
    file: File,
    pub(crate) index: Index,
}

/// The dump lies beside what cargo built, so `cargo clean` removes both.
pub(crate) fn beside(metadata: &Path, mark: &str) -> PathBuf {
    metadata.with_extension(format!("{mark}.{EXTENSION}"))
}

impl Dump {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let read = || -> Result<Self> {
            let (mut file, mut position, mut json) = (File::open(path)?, [0; 8], Vec::new());
            let end = file.seek(SeekFrom::End(-8))?;
            file.read_exact(&mut position)?;
            let start = file.seek(SeekFrom::Start(u64::from_le_bytes(position)))?;
            (&file)
                .take(end.saturating_sub(start))
                .read_to_end(&mut json)?;
            let index = serde_json::from_slice(&json)?;
            Ok(Self { file, index })
        };
        read().with_context(|| format!("cannot read {}; delete it, and run again", path.display()))
    }

    pub(crate) fn body(&self, number: usize) -> Option<String> {
        let entry = &self.index.bodies[number];
        let mut bytes = vec![0; entry.length];
        (&self.file).seek(SeekFrom::Start(entry.start)).ok()?;
        (&self.file).read_exact(&mut bytes).ok()?;
        String::from_utf8(bytes).ok()
    }
}

/// Reads what rustc wrote in `folder`.
pub(crate) fn write(folder: &Path, outline: Outline, path: &Path) -> Result<()> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        files.extend(name.strip_suffix(".built.after.mir").map(str::to_owned));
    }
    files.sort();
    let temporary = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(folder))?;
    let (mut out, mut bodies, mut start) = (BufWriter::new(temporary.as_file()), Vec::new(), 0);
    for name in files {
        let file = |extension| folder.join(format!("{name}.built.after.{extension}"));
        let definition = name.split_once('.').map_or(&*name, |(_, rest)| rest);
        let text = fs::read_to_string(file("mir"))?;
        // rustc says nothing when it cannot write a file.
        ensure!(
            text.contains("\n}\n"),
            "rustc could not write all of `{name}`; is the disk full?"
        );
        let text = shorten(&text);
        out.write_all(text.as_bytes())?;
        let path = match definition.ends_with('}') && !definition.contains("{constant#") {
            true => None,
            false => Some(
                label(&file("dot"))
                    .with_context(|| format!("rustc gave `{name}` no path; is the disk full?"))?,
            ),
        };
        let (definition, length) = (definition.to_owned(), text.len());
        bodies.push(Entry {
            definition,
            path,
            start,
            length,
        });
        start += length as u64;
    }
    serde_json::to_writer(&mut out, &Index { outline, bodies })?;
    out.write_all(&start.to_le_bytes())?;
    out.flush()?;
    drop(out);
    temporary.persist(path)?;
    Ok(())
}

/// The text names an impl by its place in the source. Only the graph's label has its type and its trait.
fn label(graph: &Path) -> Option<String> {
    let mut lines = BufReader::new(File::open(graph).ok()?)
        .lines()
        .map_while(Result::ok);
    let line = lines.find(|line| line.trim_start().starts_with("label=<fn "))?;
    let label = line.split_once("label=<fn ")?.1;
    let label = label.split("(_1: ").next()?.split("<br").next()?;
    let entities = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&quot;", "\""),
        ("&amp;", "&"),
    ];
    Some(
        entities
            .iter()
            .fold(label.to_owned(), |text, (entity, mark)| {
                text.replace(entity, mark)
            }),
    )
}

fn shorten(mir: &str) -> String {
    let (mut out, mut file, mut is_cleanup) = (String::new(), "", false);
    // What a call puts into an `impl Trait` has its type only in the function's signature.
    let (mut is_opaque, mut needs_signature) = (false, false);
    for line in mir.lines() {
        let code = line.trim_start();
        if let Some(comment) = code.strip_prefix("//") {
            if let Some(id) = comment.strip_prefix(" + def_id: ").filter(|_| !is_cleanup) {
                let path = id.split_once("]::").map_or("", |(_, path)| path);
                out.pop();
                let _ = writeln!(out, "\t{}", path.trim_end_matches(')').replace("::", "-"));
            } else if let Some((_, signature)) = comment
                .split_once("fn(")
                .filter(|_| needs_signature && comment.starts_with(" + const_"))
            {
                out.pop();
                let _ = writeln!(out, "\t({signature}");
                needs_signature = false;
            }
        } else if line.starts_with("fn ") {
            let arguments = arguments(line);
            let _ = writeln!(out, "fn {}", arguments.len());
            out.extend(arguments.iter().flat_map(|argument| [argument, "\n"]));
        } else if line.starts_with("alloc") {
            if let Some((name, rest)) = line.split_once(" (static: ") {
                let path = rest.split(", size: ").next().unwrap_or(rest);
                let _ = writeln!(out, "{name}={}", path.trim_end_matches(')'));
            }
        } else if let Some(local) = code.strip_prefix("let ").filter(|_| line.starts_with(' ')) {
            let (local, span) = without_comment(local.trim_start_matches("mut "));
            let _ = writeln!(out, "{local}");
            is_opaque |= local.starts_with("_0:") && local.contains("impl ");
            if let Some((first, line)) = span.filter(|_| local.starts_with("_0:")) {
                file = first;
                let _ = writeln!(out, "@{file}\n^{line}");
            }
        } else if line.starts_with("    bb") && code.ends_with('{') {
            is_cleanup = code.contains("(cleanup)");
            if !is_cleanup {
                let _ = writeln!(out, "{}", code.trim_end_matches(": {"));
            }
        } else if !is_cleanup && is_statement(line, code) {
            let (code, span) = without_comment(code);
            needs_signature = is_opaque
                && code.starts_with("_0 = ")
                && code.contains(") -> [return")
                && !code.starts_with("_0 = move ")
                && !code.starts_with("_0 = copy ");
            if let Some(local) = code.strip_prefix("StorageDead(_") {
                let _ = writeln!(out, "~{}", local.trim_end_matches(')'));
                continue;
            }
            if let Some((next, _)) = span.filter(|(next, _)| *next != file) {
                file = next;
                let _ = writeln!(out, "@{file}");
            }
            let _ = writeln!(out, "{code}\t{}", span.map_or("0", |(_, line)| line));
        }
    }
    out
}

fn is_statement(line: &str, code: &str) -> bool {
    line.len() - code.len() == 8
        && !["debug ", "scope ", "}"]
            .iter()
            .chain(&IDLE)
            .any(|start| code.starts_with(start))
}

/// Each `_1: Type` of a function's first line.
fn arguments(line: &str) -> Vec<&str> {
    let mut found = Vec::new();
    let mut rest = line.find("(_1: ").map(|at| &line[at + 1..]);
    while let Some(text) = rest {
        let next = text.find(&format!(", _{}: ", found.len() + 2));
        // The last runs on into the return type, where reading a type stops.
        found.push(&text[..next.unwrap_or(text.len())]);
        rest = next.map(|at| &text[at + 2..]);
    }
    found
}

/// The code, and the file and the line in `// scope 0 at src/main.rs:12:5: 12:9`.
fn without_comment(line: &str) -> (&str, Option<(&str, &str)>) {
    let starts = line.rmatch_indices("// ").map(|(at, _)| at);
    let mut starts = starts.filter(|at| line[..*at].trim_end().ends_with(';'));
    let Some(at) = starts.next() else {
        return (line.trim_end_matches(';'), None);
    };
    let span = || {
        let start = line[at..].split_once(" at ")?.1.rsplit_once(": ")?.0;
        start.rsplit_once(':')?.0.rsplit_once(':')
    };
    (line[..at].trim_end().trim_end_matches(';'), span())
}
