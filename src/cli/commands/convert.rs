//! `cutfree convert`

use std::io::Write;

use clap::ValueEnum;
use cutfree::Language;
use cutfree::syntax::Style;

use crate::failure::{Exit, Outcome};
use crate::input::Input;
use crate::options::{Common, Print, Translate};
use crate::output::{self, Output};

#[derive(clap::Args)]
#[command(
    after_help = "A term that is neither a λ-term nor of the target language goes by way of the λ-term that it stands for."
)]
pub(crate) struct Args {
    /// The language to print
    #[arg(long, value_enum, value_name = "LANG")]
    to: Target,
    #[command(flatten)]
    translation: Translate,
    /// How to write a λ-term
    #[arg(long, value_enum, default_value_t, value_name = "STYLE")]
    print: Print,
    #[command(flatten)]
    input: Input,
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum Target {
    Esc,
    Positive,
    Blc,
    Lambda,
}

pub(crate) fn main(args: &Args, common: &Common, out: &mut Output) -> Outcome {
    let style = if args.to == Target::Blc { Some(Style::Blc) } else { args.print.style() };
    super::each(&args.input.read(common)?, out, |term, out| {
        let converted = match (args.to, term.language()) {
            (Target::Esc, Language::Esc) | (Target::Positive, Language::Positive) => term.clone(),
            (Target::Esc, _) => {
                term.to_lambda().to_esc(args.translation.get(), &common.limits())?
            }
            (Target::Positive, _) => term.to_lambda().to_positive(&common.limits())?,
            (Target::Blc | Target::Lambda, _) => term.to_lambda(),
        };
        if let Some(style) = style {
            writeln!(out, "{}", output::text(&converted, style, common)?)?;
        }
        Ok(Exit::Success)
    })
}
