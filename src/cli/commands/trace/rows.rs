//! States as the rows of a text table.

use cutfree::Rule;
use cutfree::view::State;

use crate::table::Table;

/// Adds a state to `table`, which starts with the state's own column titles.
pub(crate) fn push(table: &mut Option<Table>, state: &State, ascii: bool) {
    // A machine's columns show where it is. A strategy's term needs a mark on its next redex.
    let columns = match state.next_rule() {
        Some(Rule::Beta | Rule::Unfold) if ascii => state.marked_columns(ascii, "{", "}"),
        Some(Rule::Beta | Rule::Unfold) => state.marked_columns(ascii, "⟨", "⟩"),
        _ => state.columns(ascii),
    };
    let (titles, cells): (Vec<&str>, Vec<String>) = columns.into_iter().unzip();
    let table = table.get_or_insert_with(|| {
        let bars = titles.iter().enumerate().map(|(index, title)| {
            if index == 0 { (*title).to_owned() } else { format!("|{title}") }
        });
        Table::new([">step".to_owned(), "rule".to_owned()].into_iter().chain(bars))
    });
    let rule = state.rule().map_or("", |rule| rule.name());
    table.push([state.step().to_string(), rule.to_owned()].into_iter().chain(cells));
}
