//! Reads an `.http` file. A request is sent as an editor would send it, or else it is left out.

mod body;
mod lines;
mod request;
mod variables;

use std::path::Path;

use super::redact::Redactor;
use super::written::{Note, Written};
use lines::{Kind, Line, Script};
use variables::Variables;

/// The lines of one request.
struct Source<'a> {
    preamble: Preamble<'a>,
    first: Line<'a>,
    /// The rest of its URL, and its headers.
    head: Vec<Line<'a>>,
    body: Vec<Line<'a>>,
}

/// What the lines around a request say of it.
#[derive(Clone, Default)]
struct Preamble<'a> {
    name: Option<&'a str>,
    /// With the number of its line.
    script: Option<(Script, usize)>,
    /// A line that keeps it from being sent, and why.
    obstacle: Option<(usize, &'static str)>,
    /// `<` is to be read as `<@`.
    expands_files: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    BeforeRequest,
    Head,
    Body,
    AfterRequest,
    /// In an example of a response, or in something that was reported.
    Skipping,
}

struct Reader<'a, 'r> {
    folder: &'r Path,
    redactor: &'r Redactor<'r>,
    notes: &'r mut Vec<Note>,
    variables: Variables<'a>,
    state: State,
    /// For the next request.
    preamble: Preamble<'a>,
    /// A script that changes all the requests after it.
    hook: Option<usize>,
    open: Option<Source<'a>>,
    /// Those that are set after a request's first line hold for the next.
    later_variables: Vec<(&'a str, &'a str)>,
    requests: Vec<Written>,
}

/// `folder` is where the files that bodies come from are looked for.
pub(super) fn parse(
    text: &str,
    folder: &Path,
    redactor: &Redactor<'_>,
    notes: &mut Vec<Note>,
) -> Vec<Written> {
    let lines = lines::read(text);
    let mut reader = Reader {
        folder,
        redactor,
        notes,
        variables: Variables::first_in(&lines),
        state: State::BeforeRequest,
        preamble: Preamble::default(),
        hook: None,
        open: None,
        later_variables: Vec::new(),
        requests: Vec::new(),
    };
    lines.iter().for_each(|line| reader.take(*line));
    reader.close();
    let requests = reader.requests;
    let not_run = lines
        .iter()
        .filter(|line| matches!(line.kind, Kind::Script(_) | Kind::ResponseHandler));
    let numbers = Vec::from_iter(not_run.map(|line| line.number));
    notes.extend(numbers.first().map(|first| {
        let numbers = Vec::from_iter(numbers.iter().map(usize::to_string)).join(", ");
        Note::at(
            *first,
            &format!("scripts, assertions and response handlers are not run (line {numbers})"),
        )
    }));
    requests
}

impl<'a> Reader<'a, '_> {
    fn take(&mut self, mut line: Line<'a>) {
        let in_body = self.open.as_ref().filter(|_| self.state == State::Body);
        let media = in_body.map(Source::media_type).unwrap_or_default();
        // A part may hold anything, even a request.
        if media.starts_with("multipart/")
            && !in_body.is_some_and(|source| body::has_last_boundary(&source.body))
            && matches!(line.kind, Kind::Request | Kind::Status | Kind::Variable(..))
        {
            line.kind = Kind::Text;
        }
        match (line.kind, self.state) {
            (Kind::Separator(title), _) => {
                self.close();
                // In httpyac, a part of the file that has no request holds for all the others.
                let script = self
                    .preamble
                    .script
                    .filter(|(script, _)| *script == Script::Request);
                self.hook = self.hook.or(script.map(|(_, number)| number));
                let name = Some(title).filter(|title| !title.is_empty());
                self.preamble = Preamble {
                    name,
                    ..Preamble::default()
                };
                self.state = State::BeforeRequest;
            }
            (Kind::Variable(name, value), _) => self.later_variables.push((name, value)),
            (Kind::Directive(name, value), _) => self.directive(line.number, name, value),
            (Kind::Script(Script::EveryRequest), _) => self.hook = Some(line.number),
            (Kind::Script(script), State::BeforeRequest | State::Skipping) => {
                self.preamble.script = self.preamble.script.max(Some((script, line.number)));
            }
            (Kind::Script(_) | Kind::ResponseHandler, State::Head | State::Body) => {
                self.state = State::AfterRequest
            }
            (Kind::Status, _) => self.state = State::Skipping,
            (Kind::Request, State::Body)
                if media.starts_with("text/") || media.contains("/http") =>
            {
                self.refuse(line.number, "this may be a line of the body or another request; if it is a request, write `###` before it");
                self.state = State::Skipping;
            }
            (Kind::Text, State::BeforeRequest) if line.text.trim().starts_with("< ") => {
                self.take(Line {
                    kind: Kind::Script(Script::Variables),
                    ..line
                });
            }
            (Kind::Request, _) | (Kind::Text, State::BeforeRequest) => self.start(line),
            (Kind::Blank, State::Head) => self.state = State::Body,
            (Kind::Text, State::Head)
                if line.text.trim_start().starts_with(['{', '[', '<']) && !is_header(line.text) =>
            {
                self.state = State::Body;
                self.take(line);
            }
            (Kind::Text, State::Head) => self
                .open
                .iter_mut()
                .for_each(|source| source.head.push(line)),
            (Kind::Text | Kind::Blank | Kind::Comment, State::Body) => self
                .open
                .iter_mut()
                .for_each(|source| source.body.push(line)),
            (Kind::Text, State::AfterRequest) => {
                self.refuse(line.number, "this follows a script or an assertion; put the body before that, or write `###` before a new request");
                self.state = State::Skipping;
            }
            _ => {}
        }
    }

    /// A directive that is not listed only changes how an editor connects, or shows the response.
    fn directive(&mut self, number: usize, name: &str, value: &'a str) {
        let why = match name {
            "name" | "title" => return self.preamble.name = self.preamble.name.or(Some(value)),
            "injectVariables" => return self.preamble.expands_files = true,
            "disabled" => "it is marked `@disabled`",
            "loop" => "`@loop` is not supported; write each request out",
            "note" => "`@note` asks for a confirmation; remove it to send the request",
            _ => return,
        };
        // Between two requests with no `###`, it may mean either.
        self.preamble.obstacle = Some((number, why));
        self.refuse(number, why);
    }

    fn refuse(&mut self, number: usize, why: &'static str) {
        if let Some(source) = &mut self.open {
            source.preamble.obstacle.get_or_insert((number, why));
        }
    }

    fn start(&mut self, first: Line<'a>) {
        self.close();
        let mut preamble = std::mem::take(&mut self.preamble);
        preamble.script = preamble
            .script
            .max(self.hook.map(|number| (Script::EveryRequest, number)));
        // What is no request leaves the directives to the one after it.
        if first.kind == Kind::Text && request::url_of(first.text).is_none() {
            self.preamble = preamble.clone();
        }
        self.open = Some(Source {
            preamble,
            first,
            head: Vec::new(),
            body: Vec::new(),
        });
        self.state = State::Head;
    }

    fn close(&mut self) {
        if let Some(source) = self.open.take() {
            match self.request(&source) {
                Ok(request) => self.requests.push(request),
                Err((number, why)) => {
                    self.notes
                        .push(Note::of_request(source.first.number, number, &why))
                }
            }
        }
        self.later_variables
            .drain(..)
            .for_each(|(name, value)| self.variables.set(name, value));
    }
}

impl Source<'_> {
    /// As written, in lower case.
    fn media_type(&self) -> String {
        let mut headers = self
            .head
            .iter()
            .filter_map(|line| line.text.split_once(':'));
        let header = headers.find(|(name, _)| name.trim().eq_ignore_ascii_case("content-type"));
        header.unwrap_or_default().1.trim().to_ascii_lowercase()
    }
}

/// Its name may be a variable, as in `{{name}}: value`.
fn is_header(line: &str) -> bool {
    line.trim_start().starts_with("{{") && line.contains("}}:")
}
