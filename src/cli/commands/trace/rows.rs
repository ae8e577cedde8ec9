//! States as the rows of a text table.

use cutfree::view::State;

use crate::table::Table;

/// Adds a state to `table`, which starts with the state's own column titles.
pub(crate) fn push(table: &mut Option<Table>, state: &State, ascii: bool) {
    let (titles, cells): (Vec<&str>, Vec<String>) = state.columns(ascii).into_iter().unzip();
    let table = table.get_or_insert_with(|| {
        let bars = titles.iter().enumerate().map(|(index, title)| {
            if index == 0 { (*title).to_owned() } else { format!("|{title}") }
        });
        Table::new([">step".to_owned(), "rule".to_owned()].into_iter().chain(bars))
    });
    let rule = state.rule().map_or("", |rule| rule.name());
    table.push([state.step().to_string(), rule.to_owned()].into_iter().chain(cells));
}
