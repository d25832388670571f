//! A command that repeats a request.

use super::client::Client;
use super::exchange::Request;

/// A given header's value is a variable of the shell, since this line ends up in logs.
pub(super) fn line(request: &Request, client: &Client) -> String {
    let mut words = vec!["curl --include --globoff --path-as-is".to_owned()];
    match request.method.as_str() {
        "GET" if request.body.is_none() => {}
        "HEAD" => words.push("--head".to_owned()),
        method => words.push(format!("-X {}", quote(method))),
    }
    words.push(quote(&client.address.join(&request.target)));
    for name in client.given_names() {
        if request.given_headers && !request.headers.contains_key(&name) {
            let variable = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            let (name, variable) = (quote(&format!("{name}: ")), variable.to_ascii_uppercase());
            words.push(format!("-H {name}\"${variable}\""));
        }
    }
    for (name, value) in &request.headers {
        words.push(format!("-H {}", quote(&format!("{name}: {value}"))));
    }
    if let Some(body) = &request.body {
        // curl would otherwise call it a form.
        if !request.headers.contains_key("content-type") {
            words.push("-H content-type:".to_owned());
        }
        words.push(format!("--data-raw {}", quote(body)));
    }
    words.join(" ")
}

/// One argument on one line, which keeps every byte.
fn quote(text: &str) -> String {
    if !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-./:_".contains(c))
    {
        return text.to_owned();
    } else if !text.contains(char::is_control) {
        return format!("'{}'", text.replace('\'', r"'\''"));
    }
    format!("$'{}'", text.as_bytes().escape_ascii())
}
