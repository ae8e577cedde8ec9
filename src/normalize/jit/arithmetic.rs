//! Arithmetic and comparisons as instructions. Small integers are added and compared as words.

use super::guard::ANY_INTEGER;
use super::ir::{Label, Number, Op, Operand, Size, Test, VReg};
use super::numbers::{Bound, Integer, against_word, shifted, stays_small};
use super::state::{Guard, Recorder};
use super::values::{Symbol, SymbolicValue};
use crate::normalize::object::{BIAS, BITS, LONG, SMALL, Word, long_of, number_of, small};
use crate::normalize::program::{Kind, Sort};
use crate::normalize::rules::{self, Machine};
use crate::normalize::stepper::{Answer, NATURAL};
use crate::normalize::switches::Optimization;
use crate::term::Operation;

impl Recorder<'_> {
    /// The number of this sort that `word` is, if it is one.
    pub(super) fn integer(&mut self, word: Symbol, sort: Sort) -> Result<Option<Integer>, Guard> {
        let (id, header) = match self.header(word) {
            (Symbol::Constant(word), header) => {
                let field = |index: usize| self.program.statics[word as usize + index];
                return Ok(match (header, sort) {
                    (Some(SMALL), Sort::Integer) => Some(Integer::Constant(number_of(word))),
                    (Some(LONG), Sort::Integer) => {
                        Some(Integer::Constant(long_of([1, 2].map(field))))
                    }
                    _ => None,
                });
            }
            (Symbol::Value(id), header) => (id, header),
        };
        let values = &mut self.state.values;
        match (header, sort) {
            (Some(SMALL), Sort::Integer) => {
                let (vreg, offset) = values.address(id, self.ops);
                Ok(Some(Integer::Small(vreg, offset)))
            }
            (Some(LONG), Sort::Integer) | (Some(BITS), Sort::Bits) => {
                if values[id].number.is_none() {
                    let (from, to) = (values.load(id, self.ops), values.new_vreg());
                    self.ops.push(Op::Unbox { to, from, size: Size::Long });
                    values[id].number = Some(to);
                }
                Ok(values[id].number.map(Integer::Long))
            }
            (None, Sort::Integer) if let Some(number) = values[id].number => {
                Ok(Some(Integer::Long(number)))
            }
            (None, _) if !values[id].is_no_number => Err(Guard::Number(id)),
            _ => Ok(None),
        }
    }

    /// Whether the present step compares two operands of which neither is a constant.
    pub(super) fn compares_variables(&mut self) -> bool {
        use Operation::{Eq, Leq, Lt};
        let kind = self.header(self.state.object).1.map(|header| self.program.layout(header).kind);
        matches!(kind, Some(Kind::Operation(Eq | Leq | Lt)))
            && (0..2).all(|index| matches!(self.argument(index), Symbol::Value(_)))
    }

    /// The result of arithmetic, if that takes no instruction.
    pub(super) fn result(
        &mut self,
        operation: Operation,
        operands: [Integer; 2],
    ) -> Option<Symbol> {
        let numbers = &self.state.numbers;
        if let [Integer::Constant(left), Integer::Constant(right)] = operands
            && let Some(word) = rules::arithmetic(operation, [left, right]).and_then(small)
        {
            return Some(Symbol::Constant(word));
        }
        if let Some((vreg, offset)) = shifted((operation, operands))
            && numbers.decide(stays_small(vreg, offset)) == Some(true)
        {
            return Some(self.small(vreg, offset));
        }
        let known =
            numbers.results.iter().find(|(expression, _)| *expression == (operation, operands));
        known.map(|&(_, result)| result)
    }

    /// Emits arithmetic, and a jump to `to` unless the result is of the kind that `answer` names:
    /// [`SMALL`], [`NATURAL`], [`LONG`] or [`ANY_INTEGER`]. The step is then recorded again, and
    /// [`Recorder::result`] must find the result in the abstract state.
    pub(super) fn compute_as(
        &mut self,
        answer: Answer,
        operation: Operation,
        operands: [Integer; 2],
        to: Label,
    ) {
        if answer == SMALL
            && let Some((vreg, offset)) = shifted((operation, operands))
            && self.require(stays_small(vreg, offset), to)
        {
            // The sum needs no instruction, now that the bounds show it to be small.
            return;
        }
        let result = match (answer, operation, operands) {
            _ if !Optimization::WordArithmetic.is_on() => {
                self.compute_in_64_bits(answer, operation, operands, to)
            }
            (
                NATURAL,
                Operation::Div | Operation::Mod,
                [dividend @ Integer::Small(vreg, offset), Integer::Constant(divisor @ 1..)],
            ) if small(divisor).is_some()
                && against_word((Operation::Leq, [Integer::Constant(0), dividend]))
                    .is_some_and(|is_natural| self.require(is_natural, to)) =>
            {
                let dividend = self.word(vreg, offset);
                self.divide_natural(dividend, divisor as i32, operation == Operation::Mod)
            }
            (
                SMALL,
                Operation::Add | Operation::Sub,
                [Integer::Small(left, first), Integer::Small(right, second)],
            ) => {
                let (is_sum, second) = (operation == Operation::Add, second.wrapping_add(BIAS));
                let offset =
                    first.wrapping_add(if is_sum { second } else { second.wrapping_neg() });
                let word = self.state.values.new_vreg();
                self.ops.push(Op::Combine { to: word, left, right, is_sum, offset });
                // The true result has at most 32 bits, so an overflow always clears the tag bit.
                self.branch(Test::AtLeast, word, Operand::Constant(0), to);
                self.small(word, 0)
            }
            _ => self.compute_in_64_bits(answer, operation, operands, to),
        };
        self.state.numbers.results.push(((operation, operands), result));
    }

    /// Emits a jump to `to` unless the test holds, and narrows the bounds by it. If they already
    /// decide it, it emits nothing. Returns false if the test can never hold.
    fn require(&mut self, test @ (kind, vreg, word): Bound, to: Label) -> bool {
        self.state.numbers.decide(test).unwrap_or_else(|| {
            self.branch(kind.opposite(), vreg, Operand::Constant(word as Word), to);
            self.state.numbers.narrow(test);
            true
        })
    }

    fn divide_natural(&mut self, from: VReg, divisor: i32, is_remainder: bool) -> Symbol {
        let to = self.state.values.new_vreg();
        self.ops.push(Op::Divide { to, from, divisor, is_remainder });
        let most = if is_remainder { divisor - 1 } else { (BIAS - 1) / divisor };
        self.state.numbers.bounds.push((to, [0, most].map(|bound| i64::from(bound - BIAS))));
        self.small(to, 0)
    }

    fn compute_in_64_bits(
        &mut self,
        answer: Answer,
        operation: Operation,
        operands: [Integer; 2],
        failure: Label,
    ) -> Symbol {
        let [left, right] = operands.map(|operand| self.unbox(operand));
        let number = self.state.values.new_vreg();
        self.ops.push(Op::Compute { operation, to: number, left, right, failure });
        let is_surely_small = match (operation, operands) {
            (Operation::Mod, [_, Integer::Constant(divisor)]) => small(divisor).is_some(),
            (Operation::Mod, [_, Integer::Small(..)])
            | (Operation::Div, [Integer::Small(..), Integer::Constant(1..)]) => true,
            _ => false,
        };
        let is_long = matches!(answer, LONG | ANY_INTEGER);
        if answer == LONG || !is_long && !is_surely_small {
            self.ops.push(Op::BranchOnSize { number, if_small: is_long, to: failure });
        }
        if is_long {
            let long = SymbolicValue {
                header: Some(LONG),
                number: Some(number),
                ..SymbolicValue::default()
            };
            return self.state.values.add(long);
        }
        let word = self.state.values.new_vreg();
        self.ops.push(Op::Tag { to: word, from: number });
        self.state.numbers.unboxed.push((Integer::Small(word, 0), number));
        self.small(word, 0)
    }

    /// Jumps to `to` unless the outcome of a comparison is `holds`.
    pub(super) fn compare_as(
        &mut self,
        holds: bool,
        test: Operation,
        operands @ [left, right]: [Integer; 2],
        to: Label,
    ) {
        let failing = |test: Test| if holds { test.opposite() } else { test };
        if let Some((test, vreg, word)) = against_word((test, operands)) {
            return self.branch(failing(test), vreg, Operand::Constant(word as Word), to);
        }
        let (test, operands) = match test {
            Operation::Lt => (failing(Test::Less), [left, right]),
            Operation::Leq => (failing(Test::AtLeast), [right, left]),
            _ => (failing(Test::Equal), [left, right]),
        };
        if let [Integer::Small(left, first), Integer::Small(right, second)] = operands {
            let left = self.word(left, first);
            return self.branch(test, left, Operand::Sum(right, second), to);
        }
        let [left, right] = operands.map(|operand| self.unbox(operand));
        self.ops.push(Op::Compare { test, left, right, to });
    }

    fn branch(&mut self, test: Test, left: VReg, right: Operand, to: Label) {
        self.ops.push(Op::Branch { test, left, right, to });
    }

    /// The symbolic value of the small integer in `vreg`, plus `offset`.
    fn small(&mut self, vreg: VReg, offset: i32) -> Symbol {
        let place = Some(Operand::Sum(vreg, offset));
        self.state.values.add(SymbolicValue {
            place,
            header: Some(SMALL),
            ..SymbolicValue::default()
        })
    }

    /// A vreg that holds `vreg` plus `offset`.
    fn word(&mut self, vreg: VReg, offset: i32) -> VReg {
        if offset == 0 { vreg } else { self.read(Operand::Sum(vreg, offset)) }
    }

    pub(super) fn unbox(&mut self, integer: Integer) -> Number {
        let known = self.state.numbers.unboxed.iter().find(|(small, _)| *small == integer);
        match (integer, known) {
            (Integer::Constant(number), _) => Number::Constant(number),
            (Integer::Long(number), _) | (_, Some(&(_, number))) => Number::VReg(number),
            (Integer::Small(vreg, offset), None) => {
                let (from, to) = (self.word(vreg, offset), self.state.values.new_vreg());
                self.ops.push(Op::Unbox { to, from, size: Size::Small });
                self.state.numbers.unboxed.push((integer, to));
                Number::VReg(to)
            }
        }
    }
}
