//! Arithmetic on integers of any size: what it costs, and how a run stops in the middle of it.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use crate::limits::{StopReason, Task, Watch, tick};
use crate::term::{Integer, Operation};

/// An operation costs a step for each 64 bits past these, in its longest operand or result.
const FREE_BITS: u64 = 4096;
/// The most products of words, by the schoolbook's methods, that are over in milliseconds.
const BRIEF: u64 = 1 << 26;

#[derive(Clone)]
pub(crate) enum Calculation {
    /// A test gives the sign of the difference. There is no zero divisor or negative exponent.
    Operate(Operation, [Integer; 2]),
    /// Gives the same integer in decimal, as a term holds it.
    Spell(Integer),
}

impl Calculation {
    /// About the bits of the longest operand or result.
    pub(crate) fn bits(&self) -> u64 {
        match self {
            Calculation::Operate(Operation::Mul, [left, right]) => left.bits() + right.bits(),
            Calculation::Operate(Operation::Pow, [base, exponent]) if !is_unit(base) => {
                let log = base.to_i64().map_or(base.bits() as f64, |n| (n as f64).abs().log2());
                (log * exponent.to_i64().unwrap_or(i64::MAX) as f64) as u64
            }
            _ => self.operands().iter().map(Integer::bits).max().unwrap_or(0),
        }
    }

    /// The steps that a calculation of so many bits counts as.
    pub(crate) fn fuel(bits: u64) -> u64 {
        bits.saturating_sub(FREE_BITS) / 64
    }

    fn operands(&self) -> &[Integer] {
        match self {
            Calculation::Operate(_, operands) => operands,
            Calculation::Spell(integer) => std::slice::from_ref(integer),
        }
    }

    fn is_brief(&self) -> bool {
        let words = self.bits() / 64;
        let passes = match self {
            _ if !self.operands().iter().all(Integer::is_binary) => words,
            Calculation::Operate(Operation::Pow, _) | Calculation::Spell(_) => words,
            Calculation::Operate(Operation::Mul | Operation::Div | Operation::Mod, [a, b]) => {
                a.bits().min(b.bits()) / 64 + 1
            }
            Calculation::Operate(..) => 1,
        };
        words.saturating_mul(passes) <= BRIEF
    }

    /// Whether it is the very same, without a look at the digits.
    fn is(&self, other: &Calculation) -> bool {
        let operation = |calculation: &Calculation| match *calculation {
            Calculation::Operate(operation, _) => Some(operation),
            Calculation::Spell(_) => None,
        };
        operation(self) == operation(other)
            && self.operands().iter().zip(other.operands()).all(|(a, b)| a.is(b))
    }

    pub(crate) fn result(&self) -> Integer {
        let (operation, [left, right]) = match self {
            Calculation::Operate(operation, [a, b]) => (operation, [&*a.to_big(), &*b.to_big()]),
            Calculation::Spell(integer) => return integer.in_decimal(),
        };
        Integer::new(match operation {
            Operation::Add => left + right,
            Operation::Sub => left - right,
            Operation::Mul => left * right,
            Operation::Div => left / right,
            Operation::Mod => left % right,
            Operation::Pow => power(left, right),
            _ => (left.cmp(right) as i8).into(),
        })
    }
}

fn is_unit(integer: &Integer) -> bool {
    matches!(integer.to_i64(), Some(-1..=1))
}

fn power(base: &IBig, exponent: &IBig) -> IBig {
    // An exponent too large for a word has the base 0, 1 or −1, so its parity will do.
    let exponent = usize::try_from(exponent).unwrap_or_else(|_| 2 + usize::from(exponent.bit(0)));
    let twos = base.trailing_zeros().unwrap_or(0);
    let (odd, mut power) = (base >> twos, IBig::ONE);
    for bit in (0..usize::BITS - exponent.leading_zeros()).rev() {
        tick(power.bit_len() / 64);
        power = power.sqr().into();
        if exponent >> bit & 1 == 1 {
            power *= &odd;
        }
    }
    power << (twos * exponent)
}

/// Keeps the calculation in which a run stopped, so that the run goes on with it.
#[derive(Default)]
pub(crate) struct Calculator(Option<(Calculation, Task<Integer>)>);

impl Calculator {
    pub(crate) fn calculate(
        &mut self,
        calculation: Calculation,
        watch: &Watch,
    ) -> Result<Integer, StopReason> {
        self.0.take_if(|(pending, _)| !pending.is(&calculation));
        if self.0.is_none() && watch.is_set() && !calculation.is_brief() {
            let work = calculation.clone();
            self.0 = Task::start(move || work.result()).map(|task| (calculation.clone(), task));
        }
        let Some((_, task)) = &mut self.0 else { return Ok(calculation.result()) };
        task.wait(|| watch.check()).inspect(|_| self.0 = None)
    }
}
