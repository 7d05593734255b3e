//! The table of passes: their names, and the steps that make them up.

use super::steps::PassState;
use super::steps::Step::{self, *};
use crate::context::FunctionContext;
use crate::error::Error;
use crate::options::{Form, Scope};

const SSA_OPT: &[Step] = &[
    // First, since addresses come out of variables, and all else is quicker with half the code.
    Promote,
    SplitSlots,
    // Before numbering, which does not look past an edge that is never taken.
    IfBranching(&[PropagateConstants, FoldBranches]),
    NumberFully,
    // After numbering, which leaves each extension with all its users.
    Narrow,
    // Last, since the others leave dead code and empty blocks.
    Clean,
    // An index may have become a constant, or a call that took an address may be gone.
    SplitSlots,
    IfMoreIsKnown(&[NumberFully, Narrow, Clean]),
];

/// `ssa-opt`, with the steps that cost more time or need more of the host.
const SSA_SCALAR: &[Step] = &[
    Promote,
    SplitSlots,
    IfBranching(&[PropagateConstants, FoldBranches]),
    NumberFully,
    Narrow,
    // After numbering, which turns the address of a string into a constant.
    FoldLibraryCalls,
    // Before cleaning, which folds the branches that this decides.
    ThreadJumps,
    Clean,
    // After cleaning, which forms the `select`s that many rules start from.
    Combine,
    // Before splitting, which removes the slots that are then unread.
    ForwardCopies,
    SplitSlots,
    IfMoreIsKnown(&[NumberFully, FoldLibraryCalls, ThreadJumps, Clean, Combine, SplitSlots]),
    // Seldom needed: `std::clamp` shows its minimum only once the slots of its maximum have gone.
    IfMoreIsKnown(&[NumberFully, ThreadJumps, Clean, Combine]),
    // After numbering, which removes the loads that would keep a store alive.
    EliminateDeadStores,
    // After numbering has taken the loads of an allocation, and cleaning has formed the `select`s.
    RemoveAllocations,
    NarrowFloats,
    // These two come last, since each hides something from the others.
    FormTables,
    ExpandSmallCopies,
];

/// It takes a function that `ssa-opt` or `ssa-scalar` has been through.
const SSA_LOOPS: &[Step] = &[IfLoops(&[
    ReportLoops,
    // Before rotation, so that a test's invariant part is not copied.
    Hoist,
    // Most of what follows needs the body to be sure to run, and the test to be at its end.
    Rotate,
    // The copied tests often fold, and each old header merges with its latch.
    NumberFully,
    Clean,
    Hoist,
    // After hoisting, which shows which parts of an index are invariant.
    Widen,
    // Once only, since each peeling copies code. Both leave fewer conditions for what follows.
    IfLoopsChange(&[MergeArms, Peel], &[NumberFully, Prove, Clean, Hoist]),
    // Each round takes the innermost loops, and may leave another one innermost.
    WhileLoopsChange(
        // Idioms before removal, which takes the emptied loop, and both before unrolling, which
        // would make more code of the same loops.
        &[KeepInRegisters, ReplaceIdioms, RemoveLoops, Unroll],
        // The counters are constants now, so arrays can be split.
        &[NumberFully, Clean, SplitSlots, IfMoreIsKnown(&[NumberFully, Clean]), Hoist],
    ),
    // After idioms, which would not know a copy whose load had become a φ.
    CarryLoads,
    // Last, since a vectoriser wants the expressions in their simplest form.
    NumberFully,
    RemoveAllocations,
    Prove,
    Clean,
    Combine,
])];

/// What `-O1` does to loops. The loops that it has no use for cost it one look.
const LOOP_IDIOMS: &[Step] = &[IfLoops(&[
    WhileLoopsChange(&[RotateWhereNeeded], &[Clean, Hoist]),
    WhileLoopsChange(
        &[ReplaceIdioms, RemoveLoops, UnrollOnRequest],
        &[NumberFully, Clean, SplitSlots],
    ),
    // The preheaders go again.
    Clean,
])];

/// A transformation of one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pass {
    /// `to-ssa`: promotes slots to SSA values.
    ToSsa(Form),
    /// `lvn`, `svn` and `dbgvn`: value numbering, then removal of dead code.
    Number(Scope),
    /// `ssa-gvn`: `to-ssa` and `dbgvn` in one walk.
    SsaGvn(Form),
    /// `split-edges`: splits every critical edge that can be split.
    SplitEdges,
    /// `from-ssa`: replaces every φ with copies into a slot.
    FromSsa,
    /// `split-slots`: cuts slots into scalars, and promotes them.
    SplitSlots,
    /// `ssa-sccp`: sparse conditional constant propagation.
    Sccp,
    /// `clean-cfg`: removes dead code, and simplifies branches and blocks.
    CleanCfg,
    /// `full-gvn`: `dbgvn`, and also what is available on every path or equal around a loop.
    FullGvn,
    /// `ssa-opt`: the scalar optimiser: promotion, splitting, constants, numbering and cleaning.
    SsaOpt,
    /// `tail-calls`: turns a function's last calls of itself into a loop, and has its other last
    /// calls return at once.
    TailCalls,
    /// `ssa-separate-slots`: gives all that must outlast a `longjmp` a place of its own in the frame.
    SeparateSlots,
    /// `ssa-prove`: decides comparisons from earlier branches, and from the ranges of integers.
    Prove,
    /// `thread-jumps`: `ssa-prove`, and an edge that decides a later branch goes straight to its target.
    ThreadJumps,
    /// `ssa-combine`: rewrites expressions into cheaper ones, such as a range test or a minimum.
    Combine,
    /// `ssa-library`: computes or replaces calls of the C library.
    Library,
    /// `ssa-copies`: reads and writes the other end of a copy, so that the slot between can go.
    Copies,
    /// `ssa-tables`: turns a `switch` of constants into a look-up.
    Tables,
    /// `ssa-dse`: removes stores, fills and copies whose bytes nothing can read.
    Dse,
    /// `ssa-scalar`: `ssa-opt` and the passes from `ssa-prove` on, with a closer look at what may alias.
    Scalar,
    /// `rotate-loops`: moves each loop's test to its end, with a copy in front of the loop.
    RotateLoops,
    /// `hoist-invariants`: moves invariant code out of loops, and keeps locations in registers there.
    HoistInvariants,
    /// `widen-counters`: gives counters that index arrays the width of an address.
    WidenCounters,
    /// `remove-loops`: computes what rotated loops without an effect leave behind, and removes them.
    RemoveLoops,
    /// `unroll-loops`: unrolls rotated loops whole if they are short.
    UnrollLoops,
    /// `loop-idioms`: loops that fill or copy become one call, and pragmas for unrolling are obeyed.
    LoopIdioms,
    /// `ssa-loops`: all the loop passes above.
    Loops,
}

/// One row of [`PASSES`].
struct PassInfo {
    pass: Pass,
    name: &'static str,
    /// The passes of LLVM's that do the same job.
    llvm_equivalents: &'static [&'static str],
    steps: &'static [Step],
}

const fn row(
    pass: Pass,
    name: &'static str,
    llvm_equivalents: &'static [&'static str],
    steps: &'static [Step],
) -> PassInfo {
    PassInfo { pass, name, llvm_equivalents, steps }
}

#[rustfmt::skip]
const PASSES: &[PassInfo] = &[
    row(Pass::ToSsa(Form::Pruned), "to-ssa", &["mem2reg"], &[Promote]),
    row(Pass::Number(Scope::Local), "lvn", &[], &[Number]),
    row(Pass::Number(Scope::Superlocal), "svn", &[], &[Number]),
    row(Pass::Number(Scope::Dominator), "dbgvn", &["early-cse", "instsimplify"], &[Number]),
    row(Pass::SsaGvn(Form::Pruned), "ssa-gvn", &[], &[PromoteAndNumber]),
    row(Pass::SplitEdges, "split-edges", &["break-crit-edges"], &[SplitEdges]),
    row(Pass::FromSsa, "from-ssa", &[], &[LeaveSsa]),
    row(Pass::SeparateSlots, "ssa-separate-slots", &[], &[SeparateSlots]),
    row(Pass::TailCalls, "tail-calls", &["tailcallelim"], &[ShortenLastCalls, Clean]),
    row(Pass::SplitSlots, "split-slots", &["sroa"], &[Promote, SplitSlots]),
    row(Pass::Sccp, "ssa-sccp", &["sccp"], &[PropagateConstants, FoldBranches, RemoveTrivialPhis]),
    row(Pass::CleanCfg, "clean-cfg", &["simplifycfg", "dce", "adce"], &[Clean]),
    row(Pass::FullGvn, "full-gvn", &["gvn", "newgvn"], &[NumberFully, RemoveDeadCode]),
    row(Pass::SsaOpt, "ssa-opt", &[], SSA_OPT),
    row(Pass::Prove, "ssa-prove", &["correlated-propagation", "constraint-elimination"], &[Prove, Clean]),
    row(Pass::ThreadJumps, "thread-jumps", &["jump-threading"], &[ThreadJumps, Clean]),
    row(Pass::Combine, "ssa-combine", &["instcombine", "aggressive-instcombine"], &[Combine, NarrowFloats]),
    row(Pass::Library, "ssa-library", &["simplify-libcalls"], &[FoldLibraryCalls, RemoveAllocations, ExpandSmallCopies]),
    row(Pass::Copies, "ssa-copies", &["memcpyopt"], &[ForwardCopies, SplitSlots]),
    row(Pass::Tables, "ssa-tables", &["switch-to-lookup"], &[FormTables]),
    row(Pass::Dse, "ssa-dse", &["dse"], &[EliminateDeadStores]),
    row(Pass::Scalar, "ssa-scalar", &[], SSA_SCALAR),
    row(Pass::RotateLoops, "rotate-loops", &["loop-rotate", "loop-simplify"], &[IfLoops(&[ReportLoops, Rotate, Clean])]),
    row(Pass::HoistInvariants, "hoist-invariants", &["licm"], &[IfLoops(&[ReportLoops, Hoist, KeepInRegisters, Clean])]),
    row(Pass::WidenCounters, "widen-counters", &["indvars"], &[IfLoops(&[ReportLoops, Widen, Clean])]),
    row(Pass::RemoveLoops, "remove-loops", &["loop-deletion"], &[IfLoops(&[ReportLoops, WhileLoopsChange(&[RemoveLoops], &[Clean]), Clean])]),
    row(Pass::UnrollLoops, "unroll-loops", &["loop-unroll", "loop-unroll-full"], &[IfLoops(&[ReportLoops, WhileLoopsChange(&[Unroll], &[NumberFully, Clean]), Clean])]),
    row(Pass::LoopIdioms, "loop-idioms", &["loop-idiom"], LOOP_IDIOMS),
    row(Pass::Loops, "ssa-loops", &[], SSA_LOOPS),
];

impl Pass {
    /// Every pass, building `form` where it builds SSA.
    pub fn all(form: Form) -> impl Iterator<Item = Self> {
        PASSES.iter().map(move |row| row.pass.with_form(form))
    }

    /// The name, without a parameter.
    pub fn name(self) -> &'static str {
        self.info().name
    }

    /// The names of the LLVM passes that do this pass's job.
    pub fn llvm_equivalents(self) -> &'static [&'static str] {
        self.info().llvm_equivalents
    }

    fn info(self) -> &'static PassInfo {
        let key = self.with_form(Form::Pruned);
        PASSES.iter().find(|row| row.pass == key).expect("every pass has a row")
    }

    pub(super) fn with_form(self, form: Form) -> Self {
        match self {
            Self::ToSsa(_) => Self::ToSsa(form),
            Self::SsaGvn(_) => Self::SsaGvn(form),
            _ => self,
        }
    }

    /// The form that the pass builds, if it takes one as a parameter.
    pub fn form(self) -> Option<Form> {
        match self {
            Self::ToSsa(form) | Self::SsaGvn(form) => Some(form),
            _ => None,
        }
    }

    /// The scope of the pass's value numbering, if it does any.
    pub fn scope(self) -> Option<Scope> {
        match self {
            Self::Number(scope) => Some(scope),
            Self::SsaGvn(_) | Self::FullGvn | Self::SsaOpt | Self::Scalar => Some(Scope::Dominator),
            _ => None,
        }
    }

    /// The smaller passes whose work this one does, or else itself.
    #[doc(hidden)]
    pub fn parts(&self) -> &[Self] {
        use Pass::{Combine, Copies, Dse, Library, Prove, SsaOpt, Tables};
        match self {
            Self::Scalar => &[SsaOpt, Prove, Combine, Library, Copies, Tables, Dse],
            _ => std::slice::from_ref(self),
        }
    }

    /// Whether the pass turns slots into SSA values.
    #[doc(hidden)]
    pub fn promotes(self) -> bool {
        self.steps().iter().any(|step| matches!(step, Promote | PromoteAndNumber))
    }

    /// Whether the pass may add, remove or redirect an edge. One that does not ignores
    /// [`Flags::WEIGHTED`](crate::Flags::WEIGHTED), loop hints and pinned blocks.
    #[doc(hidden)]
    pub fn changes_cfg(self) -> bool {
        !self.steps().iter().all(|step| matches!(step, Promote | PromoteAndNumber | Number))
    }

    /// Whether the pass only numbers values or splits edges, and so leaves slots to other passes.
    #[doc(hidden)]
    pub fn keeps_slots(self) -> bool {
        self.steps().iter().all(|step| matches!(step, Number | SplitEdges))
    }

    /// Whether the pass does no more than split edges and turn φs into copies.
    #[doc(hidden)]
    pub fn only_works_on_edges(self) -> bool {
        self.steps().iter().all(|step| matches!(step, SplitEdges | LeaveSsa))
    }

    fn steps(self) -> &'static [Step] {
        self.info().steps
    }

    pub(crate) fn run(
        self,
        context: &mut FunctionContext,
        state: &mut PassState,
    ) -> Result<(), Error> {
        (state.form, state.scope) = (self.form().unwrap_or(Form::Pruned), self.scope());
        context.asks_about_objects = !matches!(self, Self::FullGvn | Self::SsaOpt);
        context.next_pass();
        state.run_steps(context, self.steps())?;
        state.promotion.report(context);
        Ok(())
    }
}
