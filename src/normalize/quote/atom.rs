//! Quotes the values that have no parts: free variables, integers and a host's values.

use super::{Quoter, Task};
use crate::error::{Error, ErrorKind, Result};
use crate::normalize::evaluator::Evaluator;
use crate::normalize::heap::Foreign;
use crate::normalize::object::{FOREIGN, FREE, FRESH, Header, Word};
use crate::term::{Constant, Id};

/// The memory to turn an integer into decimal and print it, for each byte that it has.
const BYTES_PER_INTEGER_BYTE: usize = 12;

impl Quoter {
    /// Writes the value of the last task, which has no parts.
    #[inline(never)]
    pub(super) fn write_waiting_atom(
        &mut self,
        header: Header,
        evaluator: &mut Evaluator,
    ) -> Result<Id> {
        let waiting = |this: &Quoter| match this.tasks.last() {
            Some(&Task::Quote(value, _)) => value,
            _ => unreachable!("it was pushed"),
        };
        if header == FOREIGN {
            let foreign = evaluator.foreigners.get(waiting(self), &evaluator.heap);
            let digits = BYTES_PER_INTEGER_BYTE * foreign.digits();
            if digits > 0 {
                evaluator.afford(digits, self)?;
            }
        }
        let value = waiting(self);
        let id = self.atom(value, header, evaluator)?;
        self.tasks.pop();
        if matches!(header, FREE | FRESH | FOREIGN) {
            self.written.insert(value, id);
        }
        Ok(id)
    }

    /// The free variable that stands for a value with no parts.
    fn atom(&mut self, value: Word, header: Header, evaluator: &mut Evaluator) -> Result<Id> {
        if let Some(integer) = evaluator.as_integer(value) {
            let (bytes, integer) = (integer.bytes(), evaluator.spell(integer)?);
            self.digits += BYTES_PER_INTEGER_BYTE * bytes / 2;
            return Ok(self.store.constant(&Constant::Integer(integer)));
        }
        let misuse =
            |message: &str, help: &str| Error::new(ErrorKind::Misuse, message).with_help(help);
        let name = match header {
            FRESH => {
                let name = evaluator.spell_variable(value);
                // A static variable stands for a host's function. It keeps the plain name, so that
                // the result still means that function when it is loaded again.
                if (value as usize) < evaluator.heap.static_room() {
                    self.reclaim(&name);
                }
                return Ok(self.fresh(name, evaluator.heap.serial(value)));
            }
            FREE => evaluator.program.name(evaluator.heap.word(value + 1)),
            FOREIGN
                if let Foreign::Host(host) = evaluator.foreigners.get(value, &evaluator.heap) =>
            {
                host.name.as_deref().ok_or_else(|| {
                    let help = "give it a name, as defining it does, or evaluate only to the head";
                    misuse("the normal form holds a value of the host's that has no name", help)
                })?
            }
            _ if evaluator.as_bits(value).is_some() => Err(misuse(
                "the normal form holds a `Value::bits`, which a term cannot",
                "evaluate only to the head",
            ))?,
            _ => Err(misuse(
                "the value holds a variable from outside its binder",
                "a host's function kept an argument that it was given under a λ",
            ))?,
        };
        self.reclaim(name);
        let name = self.store.intern(name);
        Ok(self.store.free(name))
    }

    /// Takes `name` back from the fresh variable that has it, if one does.
    fn reclaim(&mut self, name: &str) {
        if let Some((variable, serial)) = self.lent_names.remove(name) {
            self.store.rename_free(variable, &format!("{name}#{serial}"));
        }
    }

    /// A fresh variable has its name only while no other variable of the result does.
    fn fresh(&mut self, mut name: String, serial: u64) -> Id {
        if self.store.find_free(&name).is_some() {
            name = format!("{name}#{serial}");
        }
        let symbol = self.store.intern(&name);
        let variable = self.store.free(symbol);
        self.lent_names.insert(name, (variable, serial));
        variable
    }
}
