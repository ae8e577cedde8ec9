//! η-reduction, in one pass over a graph.

use crate::term::{Id, Language, Node, Term};

impl Term {
    /// The η-normal form: each `λx.t x` becomes `t`, if `x` is not free in `t`. That of a β-normal
    /// form is βη-normal.
    ///
    /// It takes time linear in the graph, and keeps the sharing. A term of another language stands
    /// for its [λ-term](Term::to_lambda).
    ///
    /// ```
    /// let term: cutfree::Term = r"\x y.f x (\z.y z)".parse()?;
    /// assert_eq!(term.eta_reduced().to_string(), "f");
    /// # Ok::<(), cutfree::Error>(())
    /// ```
    #[must_use]
    pub fn eta_reduced(&self) -> Term {
        let term = self.to_lambda();
        let (source, mut store) = (term.store(), term.store().sibling());
        let mut images: Vec<Option<Id>> = vec![None; source.len()];
        for id in term.postorder() {
            let image = |id: Id| images[id.index()].expect("children come first");
            images[id.index()] = Some(match term.node(id) {
                Node::Application { function, argument } => {
                    store.app(image(function), image(argument))
                }
                Node::Abstraction { variable, body } => {
                    let x = images[variable.index()];
                    match store.as_application(image(body)) {
                        // A variable is made where it first occurs, and a function before its
                        // argument. So `x` is younger than `t` just if it does not occur in it.
                        Some((t, argument)) if Some(argument) == x && t < argument => t,
                        _ => {
                            let x = x.unwrap_or_else(|| store.import_variable(source, variable));
                            store.abs(x, image(body))
                        }
                    }
                }
                _ => store.import_variable(source, id),
            });
        }
        let root = images[term.root().index()].expect("the root comes last");
        store.finish(root, Language::Lambda)
    }
}
