//! The layout of a trace, which is the same for each processor: the checks for fuel and room, the
//! operations in order, and then the cold paths. `target` adds the methods that select instructions.

use std::sync::Arc;

use dynasmrt::{DynamicLabel, DynasmLabelApi, VecAssembler};

use super::target;
use crate::normalize::jit::header_guard::HeaderGuard;
use crate::normalize::jit::ir::{Exit, Label, Op, Trace, VReg};
use crate::normalize::program::Pure;

/// Position-independent code, which is not yet in executable memory.
pub(super) type Code = VecAssembler<target::Relocation>;

/// A rare case, which is emitted after the trace so that the common case falls through.
pub(super) enum ColdPath {
    /// Replaces the indirection in the vreg by its target.
    Indirection(VReg),
    /// Adds the old object in the vreg to the remembered set.
    Remember(VReg),
    /// The operations of a [`HeaderGuard`] in full, for an object that may be an indirection.
    WrongHeader([Op; 2]),
}

pub(super) struct Assembler<'a> {
    pub(super) code: &'a mut Code,
    pub(super) trace: &'a Trace,
    functions: &'a [Arc<Pure>],
    /// The start of the trace, to which a loop jumps.
    pub(super) start: DynamicLabel,
    #[cfg(target_arch = "aarch64")]
    pub(super) pointers: target::Pointers,
    /// By the trace's own labels.
    labels: Vec<DynamicLabel>,
    /// Each with the label at its start, and the one that it returns to.
    cold_paths: Vec<(ColdPath, DynamicLabel, DynamicLabel)>,
}

/// An empty buffer, in which `traces` usually fit.
pub(super) fn code_for(traces: &[Trace]) -> Code {
    let ops: usize = traces.iter().map(|trace| trace.ops.len()).sum();
    Code::new_with_capacity(0, 16 * ops, 0, 0, ops, 0, ops)
}

impl<'a> Assembler<'a> {
    pub(super) fn assemble(code: &'a mut Code, trace: &'a Trace, functions: &'a [Arc<Pure>]) {
        let mut assembler = Assembler {
            start: code.new_dynamic_label(),
            labels: (0..trace.labels).map(|_| code.new_dynamic_label()).collect(),
            cold_paths: Vec::new(),
            #[cfg(target_arch = "aarch64")]
            pointers: Default::default(),
            code,
            trace,
            functions,
        };
        let short = assembler.code.new_dynamic_label();
        assembler.code.dynamic_label(assembler.start);
        assembler.check_fuel_and_room(short);
        assembler.hot_paths();
        assembler.cold_paths();
        assembler.code.dynamic_label(short);
        target::exit(assembler.code, Exit::Short);
    }

    fn hot_paths(&mut self) {
        let mut ops = &self.trace.ops[..];
        loop {
            ops = match ops {
                [resolve, branch, rest @ ..] if let Some(guard) = HeaderGuard::at_start_of(ops) => {
                    let (cold, back) = self.defer(ColdPath::WrongHeader([*resolve, *branch]));
                    self.header_guard(guard, cold);
                    self.code.dynamic_label(back);
                    rest
                }
                #[cfg(target_arch = "aarch64")]
                [first, second, rest @ ..] if self.try_store_pair(*first, *second) => rest,
                [op, rest @ ..] => {
                    self.op(*op);
                    rest
                }
                [] => return,
            };
        }
    }

    fn cold_paths(&mut self) {
        while let Some((path, start, back)) = self.cold_paths.pop() {
            self.code.dynamic_label(start);
            match path {
                ColdPath::Indirection(object) => self.follow_indirection(object),
                ColdPath::Remember(object) => self.remember(object),
                ColdPath::WrongHeader(ops) => ops.into_iter().for_each(|op| self.op(op)),
            }
            self.jump(back);
        }
    }

    /// Queues `path`. Returns the label at its start, and the label that it returns to, which the
    /// caller must place.
    pub(super) fn defer(&mut self, path: ColdPath) -> (DynamicLabel, DynamicLabel) {
        let (start, back) = (self.code.new_dynamic_label(), self.code.new_dynamic_label());
        self.cold_paths.push((path, start, back));
        (start, back)
    }

    /// The addresses of `target::call_pure` and of the host's function that it is to call.
    pub(super) fn callee(&self, function: u32) -> [u64; 2] {
        let function = Arc::as_ptr(&self.functions[function as usize]).cast();
        [target::call_pure as *const (), function].map(|pointer| pointer.expose_provenance() as u64)
    }

    pub(super) fn label(&self, label: Label) -> DynamicLabel {
        self.labels[usize::from(label)]
    }
}
