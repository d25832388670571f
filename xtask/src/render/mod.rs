//! Lays out what the libraries return. Nothing here decides anything.

pub(crate) mod catalogue;
mod evidence;
pub(crate) mod findings;
mod grouped;
pub(crate) mod inference;
pub(crate) mod migration;
pub(crate) mod report;

/// One self-contained page, in the style that all pages share. `title` is plain text, and `body` is HTML.
fn page(title: &str, style: &str, body: &str, script: &str) -> String {
    let (title, shared) = (crate::escape::html(title), include_str!("page.css"));
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>{shared}{style}</style>
</head>
<body>
<main>
<h1>{title}</h1>
{body}</main>
<script>{script}</script>
</body>
</html>
"#
    )
}
