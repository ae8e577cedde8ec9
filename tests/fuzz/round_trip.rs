//! A term prints, in each notation, as text that reads back as itself.

use cutfree::syntax::{Printer, Reader, Style, Syntax};
use cutfree::{Language, Term};

pub(crate) fn check_term(term: &Term) {
    let syntax = match term.language() {
        Language::Esc => Syntax::Esc,
        Language::Positive => Syntax::Positive,
        Language::Lsc => Syntax::Lsc,
        _ => Syntax::Lambda,
    };
    let assert_reads_back = |syntax: Syntax, text: String| {
        let again =
            Reader::new().syntax(syntax).read(&text).and_then(|document| document.into_term());
        assert_eq!(again.as_ref().ok(), Some(term), "{text}");
    };
    for printer in [Printer::new(), Printer::new().ascii(true), Printer::new().distinct(true)] {
        assert_reads_back(syntax, printer.print(term).unwrap());
    }
    if syntax == Syntax::Lambda {
        let text = format!("{term:#}");
        assert_eq!(text.parse::<Term>().as_ref().ok(), Some(term), "{text}");
    }
    if let Ok(indices) = Printer::new().style(Style::DeBruijn).ascii(true).print(term) {
        assert_reads_back(Syntax::DeBruijn, indices);
    }
    assert_eq!(&Term::from_bytes(&term.to_bytes().unwrap()).unwrap(), term);
    if let Ok(packed) = Printer::new().pack(term) {
        assert_eq!(&Reader::new().read_bits(&mut &packed[..]).unwrap(), term);
    }
    if let Ok(bits) = Printer::new().style(Style::Blc).print(term) {
        assert_reads_back(Syntax::Blc, bits);
    }
}
