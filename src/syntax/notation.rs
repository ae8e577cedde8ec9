//! The symbols of the papers' notation, and their ASCII stand-ins.

use std::fmt::{self, Write};

pub(crate) struct Notation {
    pub(crate) lambda: &'static str,
    pub(crate) cut: &'static str,
    pub(crate) subtraction: &'static str,
    pub(crate) par: &'static str,
    pub(crate) substitution: &'static str,
    subscripts: bool,
}

impl Notation {
    const UNICODE: Notation = Notation {
        lambda: "λ",
        cut: "→",
        subtraction: "▷",
        par: "⅋",
        substitution: "←",
        subscripts: true,
    };
    const ASCII: Notation = Notation {
        lambda: "\\",
        cut: "->",
        subtraction: ">",
        par: "&",
        substitution: "<-",
        subscripts: false,
    };

    pub(crate) fn new(ascii: bool) -> &'static Notation {
        if ascii { &Notation::ASCII } else { &Notation::UNICODE }
    }

    /// Writes the name of an ESC variable, with the digits after its letter as subscripts.
    pub(crate) fn esc_name(&self, name: &str, out: &mut impl Write) -> fmt::Result {
        if !self.subscripts {
            return out.write_str(name);
        }
        let (letter, word) = name.split_at(name.find('_').unwrap_or(name.len()));
        letter.chars().try_for_each(|c| out.write_char(subscript(c)))?;
        out.write_str(word)
    }
}

/// The subscript form of a digit. Any other character stays.
pub(crate) fn subscript(c: char) -> char {
    c.to_digit(10).and_then(|digit| char::from_u32('₀' as u32 + digit)).unwrap_or(c)
}
