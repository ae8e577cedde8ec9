//! Terms without names: from indices, and as bits.

use std::io::{BufReader, Read};

use cutfree::syntax::{Printer, Reader, Syntax};
use cutfree::term::Nameless::{self, Abs, App, Index};
use cutfree::{ErrorKind, Limits, StopReason, Term};

use crate::term;

#[test]
fn indices_build_a_term_of_any_depth() {
    let free = Term::var("x");
    let built = Term::from_indices([Abs, App, Abs, Index(2), App, Index(1), Nameless::Term(&free)]);
    assert_eq!(built.unwrap(), term(r"\a.(\b.a) (a x)"));
    let deep = Term::from_indices(std::iter::repeat_n(Abs, 1_000_000).chain([Index(1_000_000)]));
    assert_eq!(deep.unwrap().size(), 1_000_001);
    let kind =
        |parts: &[Nameless<'_>]| Term::from_indices(parts.iter().copied()).unwrap_err().kind();
    assert_eq!([kind(&[Abs, Index(0)]), kind(&[Abs, Index(2)])], [ErrorKind::Open; 2]);
    assert_eq!([kind(&[Abs, App, Index(1)]), kind(&[Abs, Index(1), Abs])], [ErrorKind::Syntax; 2]);
}

#[test]
fn bits_are_taken_up_to_the_end_of_the_term_and_no_further() {
    let two = term("2");
    assert_eq!(Printer::new().pack(&two).unwrap(), [0b0000_0111, 0b0011_1010]);
    for (syntax, bytes) in
        [(Syntax::Blc8, &b"\x07\x3a01"[..]), (Syntax::Blc, b"0000 0111\n0011101001")]
    {
        let mut source = BufReader::with_capacity(1, bytes);
        assert_eq!(Reader::new().syntax(syntax).read_bits(&mut source).unwrap(), two);
        assert_eq!((source.buffer().len(), source.bytes().count()), (0, 2));
    }
}

#[test]
fn bad_bits_are_refused_with_their_place() {
    let refusal = |mut bytes: &[u8]| Reader::new().read_bits(&mut bytes).unwrap_err().to_string();
    assert!(refusal(b"\x00").starts_with("byte 2: the bits end inside the term"));
    assert!(refusal(b"\x30").starts_with("byte 1: index 2 is free"));
    let reader = Reader::new().limits(&Limits::new().memory(1 << 20));
    let endless = reader.read_bits(&mut BufReader::new(std::io::repeat(0))).unwrap_err();
    assert_eq!(endless.kind(), ErrorKind::Stopped(StopReason::OutOfMemory));
}

#[test]
fn a_file_called_blc_with_a_capital_is_packed_unless_it_is_digits() {
    let syntax = |path: &str, bytes: &[u8]| Reader::new().file(path, bytes).known_syntax().unwrap();
    assert_eq!([syntax("a.Blc", b" hello"), syntax("a.blc8", b" ")], [Syntax::Blc8; 2]);
    assert_eq!([syntax("a.Blc", b"-- I\n0010"), syntax("a.BLC", b" ")], [Syntax::Blc; 2]);
}
