//! What must hold of any bytes: they are refused with a place, or read as terms that print and
//! read back as themselves. The fuzzer and the library's tests both check it.

use cutfree::syntax::{Printer, Reader, Style, Syntax, decode};
use cutfree::{Language, Limits, Term};

pub(crate) const SYNTAXES: [Syntax; 5] =
    [Syntax::Lambda, Syntax::Esc, Syntax::Positive, Syntax::Lsc, Syntax::Blc];

pub(crate) fn check_bytes(syntax: Syntax, bytes: &[u8]) {
    let Ok(text) = decode(bytes) else { return };
    match Reader::new().syntax(syntax).limits(&Limits::new().memory(1 << 18)).read(&text) {
        Ok(document) => document.terms().iter().for_each(check_term),
        Err(error) => assert!(text.get(error.location().unwrap().span()).is_some()),
    }
}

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
    for ascii in [false, true] {
        assert_reads_back(syntax, Printer::new().ascii(ascii).print(term).unwrap());
    }
    if let Ok(bits) = Printer::new().style(Style::Blc).print(term) {
        assert_reads_back(Syntax::Blc, bits);
    }
}
