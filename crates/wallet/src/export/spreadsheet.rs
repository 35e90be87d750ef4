//! The history as CSV, in which what a stranger wrote must do nothing.

use serde::Serialize;

use super::text::{printable, timestamp};
use crate::view::{EntryKind, HistoryEntry, Status};

pub fn history_csv(entries: &[HistoryEntry]) -> String {
    #[derive(Serialize)]
    struct Row<'a>(
        String,
        EntryKind,
        bool,
        &'a str,
        String,
        &'a Option<String>,
        &'a Option<String>,
        Status,
        &'a Option<String>,
        Option<String>,
        &'a Option<String>,
        Option<&'a str>,
        Option<&'a str>,
    );
    const HEADER: &str = "time,kind,shielded,asset,amount,fee,relayer_fee,status,address,memo,signature,got_asset,got_amount\n";

    // Every cell is quoted, or a spreadsheet that splits on semicolons could start one mid-memo.
    let mut writer = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::Always)
        .from_writer(Vec::from(HEADER));
    for entry in entries {
        let memo = entry.memo.as_deref().map(not_a_formula);
        let row = Row(
            timestamp(entry.time),
            entry.kind,
            entry.shielded,
            &entry.asset,
            entry.marked_amount(),
            &entry.fee,
            &entry.relayer_fee,
            entry.status,
            &entry.address,
            memo,
            &entry.signature,
            entry.got.as_ref().map(|got| got.asset.as_str()),
            entry.got.as_ref().map(|got| got.amount.as_str()),
        );
        writer
            .serialize(row)
            .expect("writing to memory cannot fail");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

fn not_a_formula(text: &str) -> String {
    let text = printable(text);
    let is_formula = text
        .trim_start()
        .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula { format!("'{text}") } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn raw_units_are_never_exported_as_a_bare_number() {
        let entry = HistoryEntry {
            raw: true,
            ..HistoryEntry::new("id".into(), EntryKind::Receive, "X".into(), "500".into())
        };
        assert!(history_csv(&[entry]).contains(r#""X","500 raw units","#));
    }

    #[test]
    fn a_memo_cannot_drive_a_terminal_or_a_spreadsheet() {
        assert_eq!(printable("é\x1b[2J\n\u{202e}"), "é\\u{1b}[2J\\n\\u{202e}");
        assert_eq!(not_a_formula(" =1+1"), "' =1+1");
        assert_eq!(not_a_formula("\t=1+1"), "\\t=1+1");
        assert_eq!(not_a_formula("1+1"), "1+1");
    }
}
