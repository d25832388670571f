//! Says what each line of an `.http` file is, in the syntax of the VS Code REST Client, JetBrains'
//! HTTP Client and httpyac.

/// The methods that those three know.
const METHODS: &str = "GET HEAD POST PUT PATCH DELETE OPTIONS TRACE CONNECT QUERY PROPFIND PROPPATCH \
    MKCOL COPY MOVE LOCK UNLOCK CHECKOUT CHECKIN REPORT MERGE MKACTIVITY MKWORKSPACE VERSION-CONTROL \
    BASELINE-CONTROL MKCALENDAR ACL SEARCH PURGE LINK UNLINK";
/// What they write in a method's place for another protocol.
const KEYWORDS: &str = "GRAPHQL GRPC WEBSOCKET WS WSS SSE EVENTSOURCE MQTT MQTTS AMQP KAFKA";

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub(super) number: usize,
    pub(super) text: &'a str,
    pub(super) kind: Kind<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind<'a> {
    Blank,
    /// `### title`
    Separator(&'a str),
    /// One that starts with `#` or `//`, or the first line of a `/* */`.
    Comment,
    /// `# @name value`
    Directive(&'a str, &'a str),
    /// `@name = value`
    Variable(&'a str, &'a str),
    /// The first line of a script that runs when its turn comes, before the request or after it.
    Script(Script),
    /// A script, an assertion or a file name that concerns the response.
    ResponseHandler,
    /// A method or a keyword, and a URL.
    Request,
    /// `HTTP/1.1 200 OK`, which starts an example of a response.
    Status,
    Text,
}

/// What a script may change.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
pub(super) enum Script {
    Variables,
    Request,
    EveryRequest,
}

/// A comment or a script over several lines gives only its first.
pub(super) fn read(text: &str) -> Vec<Line<'_>> {
    let all = Vec::from_iter(text.lines().flat_map(|line| line.split('\r')));
    let (mut lines, mut at, mut unclosed) = (Vec::new(), 0, Vec::new());
    while let Some(text) = all.get(at).copied() {
        let (line, mut length) = (text.trim(), 1);
        let mut kind = kind(line);
        if let Some(end) = closing_mark(line).filter(|end| !unclosed.contains(end)) {
            let closes = |line: &&str| match end {
                // A script has brackets of its own, further in.
                "}}" => {
                    line.trim_end() == end
                        || line.trim_end().strip_suffix(end) == text.split("{{").next()
                }
                _ => line.trim_end().ends_with(end),
            };
            match all[at..].iter().position(closes) {
                Some(last) => (length, kind) = (last + 1, block_kind(&all[at..=at + last])),
                None => unclosed.push(end),
            }
        }
        lines.push(Line {
            number: at + 1,
            text,
            kind,
        });
        at += length;
    }
    lines
}

pub(super) fn is_method(word: &str) -> bool {
    METHODS
        .split(' ')
        .any(|method| method.eq_ignore_ascii_case(word))
}

fn closing_mark(line: &str) -> Option<&'static str> {
    let after_arrow = line.strip_prefix(['<', '>']).map(str::trim_start);
    match line {
        _ if line.starts_with("/*") && (line.ends_with("*/") || !line.contains("*/")) => Some("*/"),
        _ if line.starts_with("{{") && !line.contains("}}") => Some("}}"),
        _ if after_arrow.is_some_and(|rest| rest.starts_with("{%")) => Some("%}"),
        _ => None,
    }
}

fn block_kind(block: &[&str]) -> Kind<'static> {
    let first = block[0].trim_start();
    // JetBrains' scripts can only read the request.
    let names_request =
        first.starts_with('{') && block.iter().any(|line| line.contains("request."));
    match first {
        _ if first.starts_with('/') => Kind::Comment,
        _ if first.starts_with('>') || first.starts_with("{{@response") => Kind::ResponseHandler,
        _ if names_request && first.starts_with("{{+") => Kind::Script(Script::EveryRequest),
        _ if names_request => Kind::Script(Script::Request),
        _ => Kind::Script(Script::Variables),
    }
}

fn kind(line: &str) -> Kind<'_> {
    let (first, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let rest = rest.trim_start();
    let is_script = rest.ends_with(".js");
    if let Some(title) = line.strip_prefix("###") {
        Kind::Separator(title.trim_matches(['#', ' ', '\t']))
    } else if let Some(comment) = line.strip_prefix('#').or(line.strip_prefix("//")) {
        let Some(directive) = comment
            .trim_start_matches(['#', '/'])
            .trim()
            .strip_prefix('@')
        else {
            return Kind::Comment;
        };
        let (name, value) = directive
            .split_once([' ', '\t', '='])
            .unwrap_or((directive, ""));
        Kind::Directive(name, value.trim_matches(['=', ' ', '\t']))
    } else if let Some((name, value)) = line.strip_prefix('@').and_then(|rest| rest.split_once('='))
    {
        Kind::Variable(name.trim_end_matches(':').trim(), value.trim())
    } else {
        match first {
            "" => Kind::Blank,
            "??" | "<>" | ">>!" => Kind::ResponseHandler,
            ">>" if !rest.contains(' ') || rest.starts_with('.') => Kind::ResponseHandler,
            ">" if is_script || rest.starts_with("{%") => Kind::ResponseHandler,
            _ if first.starts_with("HTTP/") && rest.starts_with(|c: char| c.is_ascii_digit()) => {
                Kind::Status
            }
            _ if starts_request(first, rest) => Kind::Request,
            _ => Kind::Text,
        }
    }
}

fn starts_request(word: &str, url: &str) -> bool {
    let host = url.split(['/', ' ']).next().unwrap_or_default();
    let is_url = url.starts_with(['/', '{'])
        || host.trim_end_matches('.').contains([':', '.'])
        || host == "localhost";
    is_url
        && METHODS
            .split(' ')
            .chain(KEYWORDS.split(' '))
            .any(|known| known == word)
}

/// The number of a line, and what is wrong with it.
pub(super) type Refusal = (usize, String);

pub(super) fn at<T>(line: &Line<'_>, result: anyhow::Result<T>) -> Result<T, Refusal> {
    result.map_err(|error| (line.number, format!("{error:#}")))
}
