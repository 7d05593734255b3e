//! A function made ready to run: each value has its registers, one for each lane.

use std::ops::Range;
use std::rc::Rc;

use inkwell::{AtomicRMWBinOp, FloatPredicate};
use rustc_hash::FxHashMap;

use super::constants::Constants;
use super::lane::{Field, Kind, Lane, State};
use crate::check::ir::graph::{Graph, Instruction, Opcode, Value};
use crate::check::ir::operation::Flags;
use crate::llvm::inspect::{
    self, Contract, MemoryOrdering, Type, TypeClass, TypeLayout, TypeTag, ValueAttributes,
};

pub(in crate::check) struct Code<'m> {
    pub graph: &'m Graph<'m>,
    /// One for each of the graph's instructions.
    pub steps: Vec<Step<'m>>,
    pub parameters: Vec<Registers>,
    /// For each parameter, whether an effect depends on it.
    pub is_used: Vec<bool>,
    pub contract: Contract,
    /// The registers of a new frame. They hold the constants.
    pub initial: Vec<Lane>,
}

/// Where a value is.
#[derive(Clone)]
pub(in crate::check) struct Registers {
    start: usize,
    pub fields: Rc<[Field]>,
}

pub(in crate::check) struct Step<'m> {
    pub instruction: &'m Instruction<'m>,
    pub operands: Vec<Registers>,
    pub result: Registers,
    pub flags: Flags,
    pub detail: Detail<'m>,
    /// Whether its metadata says that certain other accesses do not overlap it.
    pub has_scopes: bool,
    /// Whether an operand or the result has a type or a constant that cannot be computed with.
    pub is_approximated: bool,
    /// Whether its result is one integer of several limbs.
    pub has_wide_result: bool,
}

/// What an instruction has besides operands and flags.
pub(in crate::check) enum Detail<'m> {
    None,
    Slot {
        size: Option<u64>,
        alignment: u64,
    },
    Access(Box<Access<'m>>),
    /// The intrinsic's name lacks `llvm.` and the types.
    Call {
        contract: Box<Contract>,
        intrinsic: Option<String>,
        type_tags: Vec<TypeTag<'m>>,
    },
    Fence(MemoryOrdering),
    /// Arithmetic, a comparison or a cast, on or to an integer of several limbs.
    Wide,
    /// Any other computation with such an integer.
    Unsupported,
    FloatComparison(FloatPredicate),
    Cases(Vec<u128>),
    Mask(Vec<i64>),
    /// The first lane of the member that is extracted or inserted.
    Member(usize),
}

/// An instruction's access to memory.
#[derive(Default)]
pub(in crate::check) struct Access<'m> {
    pub alignment: u64,
    pub attributes: ValueAttributes,
    pub type_tags: Vec<TypeTag<'m>>,
    pub ordering: MemoryOrdering,
    pub is_invariant: bool,
    /// Whether it has `!llvm.access.group`.
    pub is_parallel: bool,
    pub update: Option<AtomicRMWBinOp>,
}

/// The operands of a step that is about to run.
#[derive(Clone, Copy)]
pub(super) struct Operands<'a> {
    pub step: &'a Step<'a>,
    pub registers: &'a [Lane],
}

impl Registers {
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.fields.len()
    }
}

impl<'a> Operands<'a> {
    pub fn lanes(self, position: usize) -> &'a [Lane] {
        &self.registers[self.step.operands[position].range()]
    }

    /// A scalar stands for each lane of a vector.
    pub fn lane(self, position: usize, lane: usize) -> Lane {
        let lanes = self.lanes(position);
        lanes.get(lane).or(lanes.first()).copied().unwrap_or(Lane::UNKNOWN)
    }

    pub fn scalar(self, position: usize) -> Lane {
        self.lane(position, 0)
    }

    /// The type of a scalar, or of a vector's elements.
    pub fn field(self, position: usize) -> Field {
        self.step.operands[position].fields[0]
    }
}

struct Allocator<'c, 'm> {
    constants: &'c Constants<'m>,
    initial: Vec<Lane>,
    registers: FxHashMap<inspect::Value<'m>, Registers>,
}

impl<'m> Code<'m> {
    pub(super) fn new(graph: &'m Graph<'m>, constants: &Constants<'m>) -> Self {
        let mut allocator =
            Allocator { constants, initial: Vec::new(), registers: FxHashMap::default() };
        let parameters =
            graph.arguments.iter().map(|it| allocator.registers_of(it.handle)).collect();
        let steps = graph.instructions.iter().map(|it| allocator.step(graph, it)).collect();
        let contract = graph.handle.value().contract().expect("it is a function");
        let uses = |it: &Instruction, position| {
            it.is_live && it.operands.contains(&Value::Argument(position))
        };
        let is_used = (0..graph.arguments.len())
            .map(|position| graph.instructions.iter().any(|it| uses(it, position)))
            .collect();
        Self { graph, steps, parameters, is_used, contract, initial: allocator.initial }
    }

    /// There are none if it never returns.
    pub fn result_fields(&self) -> &[Field] {
        let exit = self.steps.iter().find(|step| step.instruction.opcode == Opcode::Return);
        exit.and_then(|exit| exit.operands.first()).map_or(&[], |result| &result.fields)
    }

    pub fn has_type_of(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|code| code.parameters.iter().map(|it| &it.fields));
        let results = [self, other].map(Self::result_fields);
        ours.eq(theirs) && (results[0] == results[1] || results.contains(&&[][..]))
    }
}

impl<'m> Allocator<'_, 'm> {
    fn registers_of(&mut self, value: inspect::Value<'m>) -> Registers {
        let fields = || match value.ty() {
            Type::Void => Vec::new(),
            _ => Field::all_of(self.constants.layout.type_of(value)),
        };
        let allocate = || {
            let registers = Registers { start: self.initial.len(), fields: fields().into() };
            self.initial.resize(registers.range().end, Lane::UNKNOWN);
            registers
        };
        self.registers.entry(value).or_insert_with(allocate).clone()
    }

    /// The graph has no type for `undef` and poison, but `blank` has.
    fn operand(
        &mut self,
        graph: &Graph<'m>,
        value: Value<'m>,
        blank: inspect::Value<'m>,
    ) -> Registers {
        let constant = match value {
            Value::Instruction(index) => {
                return self.registers_of(graph.instructions[index].handle.value());
            }
            Value::Argument(index) => return self.registers_of(graph.arguments[index].handle),
            Value::Constant(constant) => constant,
            Value::Integer(width, bits) => blank.integer_beside(width, bits),
            Value::Undef => blank.undef_like(),
            Value::Poison => blank,
        };
        let registers = self.registers_of(constant);
        if registers.fields.iter().all(|field| field.kind != Kind::Unsupported) {
            let mut lanes = Vec::new();
            self.constants.flatten(
                Some(constant),
                self.constants.layout.type_of(constant),
                &mut lanes,
            );
            self.initial[registers.range()].copy_from_slice(&lanes);
        }
        registers
    }

    fn step(&mut self, graph: &Graph<'m>, instruction: &'m Instruction<'m>) -> Step<'m> {
        let handle = instruction.handle;
        let operands = instruction.operands.iter().zip(handle.operands());
        let mut step = Step {
            instruction,
            operands: operands.map(|(&value, blank)| self.operand(graph, value, blank)).collect(),
            result: self.registers_of(handle.value()),
            flags: instruction.operation.flags(),
            detail: self.detail(instruction),
            has_scopes: handle.has_metadata("alias.scope") || handle.has_metadata("noalias"),
            is_approximated: false,
            has_wide_result: self.is_wide_integer(handle.value()),
        };
        let has_kind = |kind| {
            step.operands
                .iter()
                .chain([&step.result])
                .any(|it| it.fields.iter().any(|field| field.kind == kind))
        };
        let is_unknown_constant = |(value, registers): (&Value, &Registers)| {
            matches!(value, Value::Constant(_))
                && self.initial[registers.range()].iter().any(|it| it.state == State::Unknown)
        };
        // A callee that is inline assembly needs no value.
        let count = match &step.detail {
            Detail::Call { contract, .. } => contract.parameters.len(),
            _ => step.operands.len(),
        };
        step.is_approximated = has_kind(Kind::OtherFloat)
            || has_kind(Kind::Unsupported)
            || instruction.operands.iter().zip(&step.operands).take(count).any(is_unknown_constant);
        if has_kind(Kind::Limb)
            && let Some(detail) = self.find_wide_detail(&step)
        {
            step.detail = detail;
        }
        step
    }

    fn is_wide_integer(&self, value: inspect::Value<'m>) -> bool {
        matches!(self.constants.layout.type_of(value).class(), TypeClass::Integer(129..))
    }

    /// For a step with limbs. There is none if it only copies them, as it does any other lanes.
    fn find_wide_detail(&self, step: &Step) -> Option<Detail<'m>> {
        use Opcode::*;
        let has_wide_operand =
            step.instruction.handle.operands().next().is_some_and(|it| self.is_wide_integer(it));
        match (step.instruction.opcode, &step.detail) {
            (Load | Store | Phi | Return | Freeze | ExtractValue | InsertValue, _)
            | (_, Detail::Call { intrinsic: None, .. }) => None,
            (Select, _) if step.has_wide_result => None,
            (BitCast, _) if has_wide_operand || step.operands[0].fields[0].kind != Kind::Limb => {
                None
            }
            (
                Add | Sub | Mul | UDiv | SDiv | URem | SRem | Shl | LShr | AShr | And | Or | Xor
                | ICmp | Trunc | ZExt | SExt,
                _,
            ) if has_wide_operand || step.has_wide_result => Some(Detail::Wide),
            _ => Some(Detail::Unsupported),
        }
    }

    fn detail(&self, instruction: &Instruction<'m>) -> Detail<'m> {
        let (handle, layout) = (instruction.handle, self.constants.layout);
        match (instruction.opcode, handle.alignment()) {
            (Opcode::Alloca, Some(alignment)) => {
                Detail::Slot { size: layout.allocated_by(handle).size(), alignment }
            }
            (_, Some(alignment)) => Detail::Access(Box::new(Access {
                alignment,
                attributes: handle.value().attributes(),
                type_tags: handle.type_tags(),
                ordering: handle.ordering(),
                is_invariant: handle.has_metadata("invariant.load")
                    || handle.has_metadata("invariant.group"),
                is_parallel: handle.has_metadata("llvm.access.group"),
                update: handle.atomic_operation(),
            })),
            (Opcode::Call | Opcode::Invoke, _) => Detail::Call {
                contract: Box::new(handle.value().contract().expect("it is a call")),
                intrinsic: handle.intrinsic().map(|name| without_types(&name)),
                type_tags: handle.type_tags(),
            },
            (Opcode::Fence, _) => Detail::Fence(handle.ordering()),
            (Opcode::FCmp, _) => {
                handle.float_predicate().map_or(Detail::None, Detail::FloatComparison)
            }
            (Opcode::Switch, _) => {
                let mut lanes = Vec::new();
                for case in handle.cases() {
                    self.constants.flatten(Some(case), layout.type_of(case), &mut lanes);
                }
                Detail::Cases(lanes.iter().map(|lane| lane.bits).collect())
            }
            (Opcode::ShuffleVector, _) => Detail::Mask(handle.indices()),
            (Opcode::ExtractValue | Opcode::InsertValue, _) => {
                let whole = handle.operands().next().map(|whole| layout.type_of(whole));
                let first = whole.and_then(|whole| first_lane(whole, &handle.indices()));
                first.map_or(Detail::None, Detail::Member)
            }
            _ => Detail::None,
        }
    }
}

fn first_lane(mut ty: TypeLayout, indices: &[i64]) -> Option<usize> {
    if Field::all_of(ty).iter().any(|field| field.kind == Kind::Unsupported) {
        return None;
    }
    let mut first = 0;
    for index in indices.iter().map(|index| index.cast_unsigned()) {
        first +=
            (0..index).map(|earlier| Field::all_of(ty.element(earlier).1).len()).sum::<usize>();
        ty = ty.element(index).1;
    }
    Some(first)
}

/// `@llvm.vector.reduce.add.v4i32` becomes `vector.reduce.add`.
fn without_types(name: &str) -> String {
    let is_type = |part: &str| {
        let rest =
            ["i", "f", "bf", "p", "v", "nxv", "ppcf"].iter().filter_map(|it| part.strip_prefix(it));
        rest.into_iter().any(|rest| rest.starts_with(|digit: char| digit.is_ascii_digit()))
    };
    name.split('.').skip(1).take_while(|part| !is_type(part)).collect::<Vec<_>>().join(".")
}
