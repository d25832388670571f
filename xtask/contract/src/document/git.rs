//! Reads the files of one revision through one git process.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Sender};

use anyhow::{Context, Result, anyhow, bail};
use view_error_analysis::{files, text};

pub(super) struct Revision {
    name: String,
    git: Child,
    /// Another thread writes them, since git reads no more while its answers are not taken.
    requests: Sender<String>,
    answers: BufReader<ChildStdout>,
    /// The id of each regular file, by folder. For a path, git would open each folder again.
    folders: HashMap<PathBuf, HashMap<Vec<u8>, String>>,
}

struct Object {
    id: String,
    kind: String,
    bytes: Vec<u8>,
}

impl Revision {
    pub(super) fn open(name: &str) -> Result<Self> {
        let mut git = Command::new("git")
            .args(["cat-file", "--batch", "--follow-symlinks"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .context("there is no such file, and `REV:PATH` needs git; install it")?;
        let (mut input, output) =
            (git.stdin.take().zip(git.stdout.take())).context("git has no pipes")?;
        let (requests, waiting) = mpsc::channel::<String>();
        std::thread::spawn(move || {
            (waiting.iter()).try_for_each(|lines| input.write_all(lines.as_bytes()))
        });
        Ok(Self {
            name: name.to_owned(),
            git,
            requests,
            answers: BufReader::with_capacity(1 << 16, output),
            folders: HashMap::new(),
        })
    }

    pub(super) fn read(&mut self, path: &Path) -> Result<String> {
        self.request([self.name_of(path)]);
        self.next_text(path)
    }

    /// Asks for all at once, so that git unpacks the next file while the caller parses this one.
    pub(super) fn read_each<'a>(
        &'a mut self,
        paths: &'a [PathBuf],
    ) -> impl Iterator<Item = Result<String>> {
        let name = |path: &PathBuf| self.id_of(path).unwrap_or_else(|| self.name_of(path));
        let names = Vec::from_iter(paths.iter().map(name));
        self.request(names);
        paths.iter().map(|path| self.next_text(path))
    }

    fn name_of(&self, path: &Path) -> String {
        let path = path.to_string_lossy().replace(MAIN_SEPARATOR, "/");
        // To git, `REV:.` is a file of that name.
        let end = if path == "." || path.ends_with("..") {
            "/"
        } else {
            ""
        };
        format!("{}:{path}{end}", self.name)
    }

    fn id_of(&mut self, path: &Path) -> Option<String> {
        let folder = path.parent()?;
        if !self.folders.contains_key(folder) {
            self.request([self.name_of(folder)]);
            let tree = self.next_object().ok().flatten();
            let files = tree.filter(|tree| tree.kind == "tree").map(regular_files);
            self.folders
                .insert(folder.to_owned(), files.unwrap_or_default());
        }
        self.folders[folder]
            .get(path.file_name()?.as_encoded_bytes())
            .cloned()
    }

    /// If git has ended, the lack of an answer says so.
    fn request(&self, names: impl IntoIterator<Item = String>) {
        let lines = names
            .into_iter()
            .map(|name| name.replace(['\n', '\0'], " ") + "\n");
        _ = self.requests.send(lines.collect());
    }

    fn next_text(&mut self, path: &Path) -> Result<String> {
        let text = self.next_object().and_then(|object| match object {
            Some(object) if object.kind == "blob" => files::decode(object.bytes),
            Some(_) => {
                bail!("it is a folder, or a link that leads out of the repository; give a file")
            }
            None => Err(why_missing(&self.name_of(path))),
        });
        text.with_context(|| format!("cannot read {}", self.name_of(path)))
    }

    /// An answer is a line `ID KIND SIZE` and the content, or a line that ends in `missing`.
    fn next_object(&mut self) -> Result<Option<Object>> {
        let mut line = String::new();
        self.answers.read_line(&mut line)?;
        let mut words = line.trim_end().rsplit(' ');
        let Some(size) = words.next().and_then(|size| size.parse::<u64>().ok()) else {
            return Ok(None);
        };
        if size > files::LARGEST_DATA {
            std::io::copy(
                &mut self.answers.by_ref().take(size + 1),
                &mut std::io::sink(),
            )?;
            bail!(
                "it is larger than the limit of {} MiB",
                files::LARGEST_DATA >> 20
            );
        }
        let mut bytes = vec![0; usize::try_from(size)? + 1];
        self.answers.read_exact(&mut bytes)?;
        bytes.pop();
        let mut word = || words.next().unwrap_or_default().to_owned();
        Ok(Some(Object {
            kind: word(),
            id: word(),
            bytes,
        }))
    }
}

impl Drop for Revision {
    fn drop(&mut self) {
        _ = self.git.kill();
        _ = self.git.wait();
    }
}

/// Each entry of a tree is `MODE NAME`, a zero byte, and an id as long as the tree's own.
fn regular_files(tree: Object) -> HashMap<Vec<u8>, String> {
    let (mut files, mut rest) = (HashMap::new(), &tree.bytes[..]);
    while let Some(end) = rest.iter().position(|byte| *byte == 0)
        && let Some((id, after)) = rest[end + 1..].split_at_checked(tree.id.len() / 2)
    {
        let entry = &rest[..end];
        if let Some(name) = (entry.strip_prefix(b"100644 ")).or(entry.strip_prefix(b"100755 ")) {
            let digits = id.iter().flat_map(|byte| [byte >> 4, byte & 15]);
            let id = digits.filter_map(|digit| char::from_digit(digit.into(), 16));
            files.insert(name.to_vec(), id.collect());
        }
        rest = after;
    }
    files
}

/// In a batch, git gives no reason.
fn why_missing(name: &str) -> anyhow::Error {
    let asked = Command::new("git")
        .args(["cat-file", "-t", "--end-of-options", name])
        .output();
    let said = asked.map(|output| output.stderr).unwrap_or_default();
    let said = String::from_utf8_lossy(&said);
    let said = said
        .lines()
        .next()
        .unwrap_or_default()
        .trim_start_matches("fatal: ");
    anyhow!(
        "there is no such file, and git says: {}; give a file or `REV:PATH`, and in a shallow \
         clone fetch that revision first",
        text::plain(said.trim_end_matches('.'))
    )
}
