//! What each level of optimisation runs. `cc`, the plugin, the command and the library all use this
//! table.

use std::fmt;

use ssa_passes::Pass::{self, Scalar, SsaOpt};
use ssa_passes::VectorCandidates;
use ssa_passes::module::{BottomUp, Limits, ModulePass};

use crate::llvm::program::LlvmProgram;

/// A module pass that is a list of [`LevelStep`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Inline,
    Og,
    O1,
    O2,
}

#[derive(Clone, Copy)]
enum LevelStep {
    Ours(ModulePass),
    /// Passes of LLVM's that lower, annotate or delete, written as for `opt -passes`.
    Llvm(&'static str),
    /// Turns `__builtin_expect` into branch weights.
    LowerExpectations,
    /// Gives `__builtin_constant_p` and `__builtin_object_size` their last answer, and runs these
    /// passes on the functions that asked.
    AnswerBuiltins(&'static [Pass]),
    /// Puts a `nop` before each assignment and jump, as a place for a debugger to stop.
    MarkStatements,
    /// Protects what must outlast a `longjmp` from the code generator. No optimising may follow.
    SeparateSlots,
    /// Runs LLVM's vectorisers and its partial unrolling, on the functions that have candidates.
    Vectorise,
    /// These steps, in a module that has coroutines.
    IfCoroutines(&'static [LevelStep]),
    All(&'static [LevelStep]),
}

const INLINE: &[LevelStep] = &[
    LevelStep::Ours(ModulePass::BottomUp(ONLY_INLINING)),
    LevelStep::AnswerBuiltins(&[SsaOpt]),
    LevelStep::Ours(ModulePass::TailCalls(&[])),
    LevelStep::SeparateSlots,
];

/// Statements stay on their lines and in their order, and every frame stays on the stack.
const OG: &[LevelStep] = &[
    LevelStep::LowerExpectations,
    // Before promotion, which leaves no trace of some statements.
    LevelStep::MarkStatements,
    LevelStep::Ours(ModulePass::BottomUp(FOR_DEBUGGING)),
    LevelStep::IfCoroutines(&[LevelStep::Llvm("coro-early,cgscc(coro-split),coro-cleanup")]),
    LevelStep::AnswerBuiltins(FOR_DEBUGGING.passes),
    LevelStep::Llvm("elim-avail-extern,globaldce"),
    LevelStep::SeparateSlots,
];

const O1: &[LevelStep] = &[OPENING, LevelStep::Ours(ModulePass::BottomUp(QUICK)), CLOSING];

const O2: &[LevelStep] = &[OPENING, LevelStep::Ours(ModulePass::BottomUp(THOROUGH)), CLOSING];

const OPENING: LevelStep = LevelStep::All(&[
    // The attributes of the C library's functions.
    LevelStep::Llvm("inferattrs"),
    LevelStep::LowerExpectations,
    // A coroutine's frame holds what lives across a suspend, so it is optimised before it is cut up.
    LevelStep::IfCoroutines(&[
        LevelStep::Llvm("coro-early"),
        LevelStep::Ours(ModulePass::BottomUp(ONLY_INLINING)),
        LevelStep::Llvm("cgscc(coro-split<reuse-storage>),coro-cleanup"),
    ]),
    // Before any function is optimised, so that none has to be optimised again for it.
    LevelStep::Ours(ModulePass::Statics(&[])),
]);

const CLOSING: LevelStep = LevelStep::All(&[
    // They say "unknown" only once no inlining can tell them more.
    LevelStep::AnswerBuiltins(&[Scalar]),
    // The next two count uses, and those in dead code must not count.
    LevelStep::Llvm("elim-avail-extern,globaldce"),
    // Inlining has shown where addresses go, and what calls pass.
    LevelStep::Ours(ModulePass::ConstantArguments(&[Scalar])),
    LevelStep::Ours(ModulePass::Statics(&[Scalar])),
    LevelStep::Llvm("globaldce"),
    // After all inlining, which would copy the vector code and its checks, and judge it by its size.
    LevelStep::Vectorise,
    // Last, when no more slots can go.
    LevelStep::Ours(ModulePass::TailCalls(&[Pass::TailCalls])),
    LevelStep::SeparateSlots,
]);

const ONLY_INLINING: BottomUp = BottomUp {
    passes: &[SsaOpt],
    limits: Limits { ordinary: [8, 30], in_loop: [30, 80], last_use: 400, freeing_slot: 0 },
    looks_across_calls: false,
    on_recursion: &[],
    on_loops: &[],
};

/// It inlines only what is forced, or is no larger than its call.
const FOR_DEBUGGING: BottomUp = BottomUp {
    passes: &[Pass::SplitSlots, Pass::Sccp],
    limits: Limits { ordinary: [0, 0], in_loop: [0, 0], last_use: 0, freeing_slot: 0 },
    ..ONLY_INLINING
};

const QUICK: BottomUp = BottomUp {
    passes: &[Scalar],
    looks_across_calls: true,
    on_recursion: &[Pass::TailCalls],
    on_loops: &[Pass::LoopIdioms],
    ..ONLY_INLINING
};

const THOROUGH: BottomUp = BottomUp {
    limits: Limits { freeing_slot: 100, ..QUICK.limits },
    on_loops: &[Pass::Loops],
    ..QUICK
};

/// The vectoriser leaves checks that fold, and values that several of its loops compute.
const AFTER_VECTORISING: &[Pass] = &[Scalar];

impl Level {
    pub const ALL: [Self; 4] = [Self::Inline, Self::Og, Self::O1, Self::O2];

    /// The name, the LLVM passes whose job the level does, and the steps.
    fn row(self) -> (&'static str, &'static [&'static str], &'static [LevelStep]) {
        match self {
            Self::Inline => ("ssa-inline", &["inline", "always-inline"], INLINE),
            Self::Og => ("ssa-Og", &[], OG),
            Self::O1 => ("ssa-O1", &["default<O1>", "function-attrs", "globalopt", "ipsccp"], O1),
            Self::O2 => ("ssa-O2", &["default", "loop-vectorize", "slp-vectorizer"], O2),
        }
    }

    pub fn llvm_equivalents(self) -> &'static [&'static str] {
        self.row().1
    }

    pub fn name(self) -> &'static str {
        self.row().0
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|level| level.name() == name)
    }

    /// As clang has them at this level.
    pub fn switches(self) -> Switches {
        let on = self == Self::O2;
        Switches { vectorize_loops: on, vectorize_slp: on, unroll_loops: on }
    }

    pub fn run(self, program: &mut LlvmProgram, switches: Switches) {
        LevelStep::All(self.row().2).run(program, switches);
        program.report_kept_slots();
    }
}

/// The optimisations that clang's flags can turn on and off, whatever the level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Switches {
    pub vectorize_loops: bool,
    pub vectorize_slp: bool,
    pub unroll_loops: bool,
}

impl Switches {
    fn by_name(&mut self) -> [(&'static str, &mut bool); 3] {
        [
            ("vectorize", &mut self.vectorize_loops),
            ("slp-vectorize", &mut self.vectorize_slp),
            ("unroll-loops", &mut self.unroll_loops),
        ]
    }

    /// Takes a parameter such as `vectorize` or `no-vectorize`. False if it is no such thing.
    #[cfg(feature = "plugin")]
    pub fn set(&mut self, parameter: &str) -> bool {
        let name = parameter.strip_prefix("no-").unwrap_or(parameter);
        let found = self.by_name().into_iter().find(|&(known, _)| known == name);
        found.map(|(_, switch)| *switch = name == parameter).is_some()
    }
}

/// As the parameters of a level in the plugin.
impl fmt::Display for Switches {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parameter =
            |(name, on): (_, &mut bool)| format!("{}{name}", if *on { "" } else { "no-" });
        out.write_str(&{ *self }.by_name().map(parameter).join(";"))
    }
}

/// LLVM's passes for a function with these candidates. A pragma outranks a flag.
fn vector_passes(found: VectorCandidates, switches: Switches) -> Vec<&'static str> {
    let Switches { vectorize_loops, vectorize_slp, unroll_loops } = switches;
    let loop_vectoriser = match (vectorize_loops, unroll_loops) {
        (true, true) => "loop-vectorize",
        (true, false) => "loop-vectorize<interleave-forced-only>",
        (false, true) => "loop-vectorize<vectorize-forced-only>",
        (false, false) => "loop-vectorize<interleave-forced-only;vectorize-forced-only>",
    };
    let has_loops = found.requests || (found.loops && vectorize_loops);
    let passes = [
        (found.requests, "loop-distribute"),
        (has_loops, "inject-tli-mappings"),
        (has_loops, loop_vectoriser),
        (found.blocks && vectorize_slp, "slp-vectorizer"),
        (found.requests, "loop-unroll<O2>,transform-warning"),
    ];
    passes.into_iter().filter_map(|(is_wanted, name)| is_wanted.then_some(name)).collect()
}

impl LevelStep {
    fn run(self, program: &mut LlvmProgram, switches: Switches) {
        match self {
            Self::Ours(pass) => program.run(pass),
            Self::Llvm(passes) => program.run_llvm_passes(passes),
            Self::LowerExpectations => program.lower_expectations(),
            Self::AnswerBuiltins(passes) => program.answer_builtins(passes),
            Self::Vectorise => {
                program.vectorise(|found| vector_passes(found, switches), AFTER_VECTORISING)
            }
            Self::MarkStatements => program.mark_statements(),
            Self::SeparateSlots => program.separate_slots(),
            Self::IfCoroutines(_) if !program.has_coroutines() => {}
            Self::IfCoroutines(steps) | Self::All(steps) => {
                steps.iter().for_each(|step| step.run(program, switches));
            }
        }
    }
}
