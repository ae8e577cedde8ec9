//! Names of variables.

/// A name in a store's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub(crate) u32);

/// Whether `c` may stand in the name of a λ-variable.
pub(crate) fn is_name_char(c: char) -> bool {
    let is_lambda = matches!(c, 'λ' | '𝛌' | '𝜆' | '𝝀' | '𝝺' | '𝞴');
    (c.is_alphanumeric() && !is_lambda) || matches!(c, '_' | '\'' | '′' | '″' | '‴' | '’')
}

/// Whether `name` reads back as a variable wherever it stands in a λ-term.
pub(crate) fn is_plain(name: &str) -> bool {
    let is_numeral = name.bytes().all(|byte| byte.is_ascii_digit());
    name.chars().all(is_name_char) && !is_numeral && !matches!(name, "let" | "in")
}

/// Whether an ESC variable is exponential. Its first letter says so.
pub(crate) fn is_exponential(name: &str) -> bool {
    !name.starts_with(['m', 'n', 'o'])
}

/// What Girard's translations put before the name of a λ-variable.
pub(crate) const TRANSLATED_PREFIX: &str = "e_";
