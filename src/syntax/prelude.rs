//! The definitions that come with the crate.

use std::sync::LazyLock;

use super::{Definitions, Names, Numerals, Reader, Syntax};
use crate::term::{Constant, Language, Operation, Store};

impl Definitions {
    /// Combinators, booleans, Church arithmetic, pairs and lists.
    pub fn prelude() -> Self {
        static PRELUDE: LazyLock<Definitions> =
            LazyLock::new(|| read(Reader::new(), include_str!("prelude.lam")));
        PRELUDE.clone()
    }

    /// The [prelude](Definitions::prelude) with its arithmetic on [native](Numerals::Native)
    /// integers, and `div`, `mod`, `lt`, `seq`, `to_church` and `from_church` besides.
    pub fn native_prelude() -> Self {
        static PRELUDE: LazyLock<Definitions> = LazyLock::new(|| {
            let mut definitions = Definitions::prelude();
            for &operation in Operation::ALL {
                let mut store = Store::default();
                let root = store.constant(&Constant::Operation(operation));
                definitions.define(operation.name(), &store.finish_tree(root, Language::Lambda));
            }
            let reader = Reader::new().numerals(Numerals::Native).definitions(definitions);
            read(reader, include_str!("native.lam"))
        });
        PRELUDE.clone()
    }
}

fn read(reader: Reader, text: &str) -> Definitions {
    let mut reader = reader.syntax(Syntax::Lambda).names(Names::Words);
    reader.is_prelude = true;
    let document = reader.read(text);
    document.expect("the prelude is well formed").definitions().clone()
}
