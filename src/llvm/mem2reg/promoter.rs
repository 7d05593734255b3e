//! Promotion from start to end. All that can fail in a round happens before the function changes.

use ssa_passes::ssa::SsaBuilder;
use ssa_passes::{Error, Form};

use super::rewrite::Rewriter;
use super::scan::Scan;
use super::values::{ValueTables, Values};
use crate::llvm::function::{Changed, FunctionRef};
use crate::llvm::heap::HeapConsolidator;

/// Each round resolves one level of pointers to slots. The IR's promotion takes any number at once.
const MAX_ROUNDS: usize = 3;

/// Promotes the slots of LLVM functions. It keeps its arrays from one function to the next.
#[derive(Default)]
pub(in crate::llvm) struct Promoter {
    scan: Scan,
    builder: SsaBuilder,
    tables: ValueTables,
    rewriter: Rewriter,
    heap: HeapConsolidator,
}

pub(in crate::llvm) struct Outcome {
    pub changed: Changed,
    /// False if the IR's promotion may find more slots to promote.
    pub is_complete: bool,
}

impl Promoter {
    /// Sets `is_writing` while `function` is being changed. After an error it is unchanged.
    pub fn promote(
        &mut self,
        function: &mut FunctionRef,
        form: Form,
        is_writing: &mut bool,
    ) -> Result<Outcome, Error> {
        let Self { scan, builder, tables, rewriter, heap } = self;
        let mut changed = Changed::Nothing;
        for _ in 0..MAX_ROUNDS {
            if !scan.run(function, builder) {
                return Ok(Outcome { changed, is_complete: true });
            }
            // The other forms can fail, so they must finish in one round.
            let may_need_another_round = scan.may_need_another_round();
            if may_need_another_round && form != Form::Pruned {
                break;
            }
            let ssa = builder.build(form)?;
            let mut values = Values::new(scan, ssa, tables);
            if form == Form::Pruned && ssa.phis().len() > 0 {
                values.prune();
            }
            // Such a φ would keep the slot in memory for good, but the IR's promotion looks through it.
            if may_need_another_round && values.has_phi_of_stored_address() {
                break;
            }
            *is_writing = true;
            rewriter.rewrite(function, &values);
            (*is_writing, changed) = (false, Changed::Instructions);
            heap.note_freed(scan.accesses.len());
            if !(may_need_another_round && scan.needs_another_round()) {
                return Ok(Outcome { changed, is_complete: true });
            }
        }
        Ok(Outcome { changed, is_complete: false })
    }
}
