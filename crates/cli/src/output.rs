//! What a command prints, and its exit status.

use std::fmt::Write as _;
use std::io::{Write, stderr, stdout};
use std::process::ExitCode;

use gloam_wallet::Error;
use gloam_wallet::export::{is_unprintable, printable};
use gloam_wallet::view::Problem;
use serde_json::{Value, json};
use tabwriter::TabWriter;

#[derive(Clone, Copy)]
pub enum Exit {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Unknown = 3,
}

/// One result, for programs and for people.
pub struct Reply {
    pub json: Value,
    pub text: String,
    pub exit: Exit,
}

impl Reply {
    pub fn new(json: Value, text: impl Into<String>) -> Self {
        Self {
            json,
            text: text.into(),
            exit: Exit::Done,
        }
    }

    /// A failure that still has its usual fields.
    pub fn fail(&mut self, code: &str, message: &str) {
        self.json["error"] = json!({ "code": code, "message": message });
        self.exit = Exit::Failed;
    }
}

pub struct Failure {
    problem: Problem,
    exit: Exit,
}

impl Failure {
    pub fn new(code: &str, message: &str, exit: Exit) -> Self {
        Self {
            problem: Problem {
                code: code.into(),
                message: message.into(),
                detail: None,
            },
            exit,
        }
    }

    /// The failure of a command that prints until it is stopped, once its output is closed.
    pub fn closed() -> Self {
        Self::new(
            "closed",
            "Nothing is reading the output any more.",
            Exit::Failed,
        )
    }

    pub fn usage(message: &str) -> Self {
        Self::new("bad_usage", message, Exit::BadInput)
    }
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        Self {
            exit: if error.is_bad_input() {
                Exit::BadInput
            } else {
                Exit::Failed
            },
            problem: error.into(),
        }
    }
}

/// Prints one line on standard error. A closed pipe is no reason to stop a payment.
pub fn say(line: impl AsRef<str>) {
    let _ = writeln!(stderr(), "{}", printable(line.as_ref()));
}

pub fn finish(result: Result<Reply, Failure>, as_json: bool) -> ExitCode {
    finish_then(result, as_json, || ())
}

/// Like [`finish`], and calls `printed` once the result has been written.
pub fn finish_then(
    result: Result<Reply, Failure>,
    as_json: bool,
    printed: impl FnOnce(),
) -> ExitCode {
    let reply = match result {
        Ok(reply) => reply,
        Err(Failure { problem, exit }) if as_json => Reply {
            exit,
            ..Reply::new(json!({ "error": problem }), "")
        },
        Err(Failure { problem, exit }) => {
            [problem.message]
                .into_iter()
                .chain(problem.detail)
                .for_each(say);
            printed();
            return ExitCode::from(exit as u8);
        }
    };
    if print(&reply, as_json) {
        printed();
    }
    ExitCode::from(reply.exit as u8)
}

/// Prints a reply, and says whether it could be written.
pub fn print(reply: &Reply, as_json: bool) -> bool {
    let document = if as_json {
        &inert_json(&reply.json)
    } else {
        &reply.text
    };
    writeln!(stdout(), "{}", document.trim_end()).is_ok()
}

/// JSON leaves some control characters as they are, and it is often read in a terminal.
fn inert_json(value: &Value) -> String {
    let mut text = String::new();
    for c in value.to_string().chars() {
        let _ = if is_unprintable(c) {
            write!(text, "\\u{:04x}", u32::from(c))
        } else {
            text.write_char(c)
        };
    }
    text
}

/// Rows in aligned columns, under `header`.
pub fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let mut columns = TabWriter::new(Vec::new()).minwidth(0);
    for row in [header.map(String::from)].into_iter().chain(rows) {
        let _ = writeln!(columns, "{}", row.map(|cell| printable(&cell)).join("\t"));
    }
    let bytes = columns.into_inner().unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    text.lines()
        .map(str::trim_end)
        .collect::<Vec<_>>()
        .join("\n")
}

/// An enum's name as the JSON has it.
pub fn word(value: impl serde::Serialize) -> String {
    json!(value).as_str().unwrap_or_default().into()
}

/// A review's warnings, a line each.
pub fn warnings(warnings: &[String]) -> impl Iterator<Item = String> {
    warnings
        .iter()
        .map(|warning| format!("  Warning: {warning}"))
}
