//! Invalid functions and invalid text give errors that name the cause.

use ssa_passes::{Block, Error, Flags, Function, Op, Pass, Type, Value, Workspace};

const ARGUMENTS: &str = "v0: i32 = argument(0)\nv1: i64 = argument(1)\nv2: ptr = argument(2)\n";

/// Each row has the lines from line 4 on, separated by `|`, and the error.
#[rustfmt::skip]
const INVALID_TEXTS: &[(&str, &str)] = &[
    ("", "line 1: block 0 is missing"),
    ("b0:", "line 4: block 0 has no terminator"),
    ("b0:|jump -> b0", "line 4: block 0 leads to the entry, or to a block that does not exist"),
    ("b0:|jump -> b1|b2:|return", "line 4: block 0 leads to the entry, or to a block that does not exist"),
    ("b0:|v3: i32 = add v0, v0", "line 5: add v3: it ends b0, but is not a terminator"),
    ("b0:|return|return", "line 5: return v3: a terminator must be the last instruction of b0"),
    ("b0:|call v2", "line 5: call v3: successor count is 0, expected 2"),
    ("b0:|switch v0, 1 -> b1|b1:|return", "line 5: switch v3: successor count is 1, expected 2"),
    ("b0:|branch v0 -> b1, b1|b1:|return", "line 5: branch v3: operand 0, v0, has type i32, expected i1"),
    ("b0:|v3: i32 = add v0|return", "line 5: add v3: operand count is 1, expected 2"),
    ("b0:|return v0, v0", "line 5: return v3: operand count is 2, expected at most 1"),
    ("b0:|v3: i32 = add v0, v1|return", "line 5: add v3: operand 1, v1, has type i64, expected i32"),
    ("b0:|v3: i32 = fneg v0|return", "line 5: fneg v3: the result has type i32, expected a float"),
    ("b0:|v3: i32 = eq v0, 1|return", "line 5: eq v3: the result has type i32, expected i1"),
    ("b0:|v3: i32 = zext v1|return", "line 5: zext v3: it cannot convert 64 bits to 32 bits"),
    ("b0:|v3: f32 = bitcast v1|return", "line 5: bitcast v3: it cannot convert 8 bytes to 4 bytes"),
    ("b0:|v3: i8 = extract(2) undef:bytes.2|return", "line 5: extract v3: bytes.2 has no member 2"),
    ("b0:|store 1, 0.5:f64|return", "line 5: store v3: operand 1, 0.5, has type f64, expected a pointer or an integer"),
    ("b0:|v3: i32 = add v3, 1|return", "line 5: add v3: the definition of operand 0, v3, does not dominate its use in b0"),
    ("b0:|branch 1 -> b1, b2|b1:|v3: i32 = load v2|jump -> b2|b2:|return v3",
        "line 10: return v6: the definition of operand 0, v3, does not dominate its use in b2"),
    ("b0:|jump -> b1|b1:|v7: i32 = phi b0: v1|return", "line 7: phi v7: incoming value v1 has type i64, expected i32"),
    ("b0:|jump -> b1|b1:|v3: i32 = phi b0: 1, b1: 2|return", "line 7: phi v3: operand count is 2, expected 1"),
    ("b0:|jump -> b1|b1:|v3: i32 = phi b1: 1|return", "line 7: phi v3: incoming block is b1, expected predecessor b0"),
    ("b0:|branch 1 -> b1, b1|b1:|v3: i32 = phi b0: 1, b0: 2|return", "line 7: phi v3: it has two different incoming values from b0"),
    ("b0:|other(0)|other(1) eh_pad|return", "line 6: other v4: an exception pad must be the first instruction after the φs of b0"),
    ("b0:|return v0|b1:|return", "line 7: return v4: it returns void, but the function also returns i32"),
    ("b0:|call v0, v1, v2 !operation{tail_call=of_itself}|return", "line 5: call v3: argument 2 is missing"),
    ("return", "line 4: an instruction must follow a block's label"),
    ("b0:|b0:", "line 5: b0 is defined twice"),
    ("v1: i32 = input", "line 4: v1 is defined twice"),
    ("v4000000000: i32 = input", "line 4: v4000000000 exceeds the limit of v1048666"),
    ("v3: i0 = input", "line 4: expected a type, found `i0`"),
    ("v3: ptr = constant !access{tbaa}", "line 4: expected `=`, found `}`"),
    ("b0:|ret", "line 5: expected an opcode, found `ret`"),
    ("b0:|return v3", "line 5: v3 is not defined"),
    ("b0:|return 256:i8", "line 5: operand 0, 256, is not a value of its type"),
    ("b0:|return v0 v0", "line 5: expected the end of the line, found `v0`"),
];

#[test]
fn invalid_text_gives_its_line_and_cause() {
    for (lines, expected) in INVALID_TEXTS {
        let result = (ARGUMENTS.to_owned() + &lines.replace('|', "\n")).parse::<Function>();
        assert_eq!(result.expect_err(lines).to_string(), *expected);
    }
}

#[test]
fn every_construct_prints_as_it_was_written() {
    let text = "\
type t0 = {shape=float(false), size=10}
type t1 = {shape=vector, size=8, fields=repeated(i16, 2, 4)} lane_bits=16
type t2 = {shape=aggregate, size=24, fields=listed[0: t0, 16: t1]}
function {data_layout={pointer_type=ptr, is_big_endian}, must_progress}
v0: ptr = argument(0) unique !object{size=8, may_be_read}
v1: ptr = constant !global_offset(v2, 4)
v2: ptr = constant !object{is_constant}
v3: opaque.7 = input
v4: i128.2 = input
v5: f64 = constant !float(NaN)
b0:
  v9: ptr = slot(t2) pinned
  v8: ptr = offset(24, 0, 2, +16) nsw v9, -1:i64, 1, v4
  v7: t1 = load volatile v8 !access{alignments=[8, 0], tbaa={path=[2: 16, 1: 0], access_type=1}}
  v10: t1 = udiv keep v7, 3
  v11: i1 = fcmp(une) v5, -0.0
  v12: f64 = select v11, inf, 1e-7
  v13: ptr = libcall(strcpy) v0, v1
  call v3, v0, v2 -> b2, b3 !operation{memory={arguments=read}, parameters=[captured, by_val(8, none)]}
b2 pinned:
  v14: bytes.3 = phi b0: undef, b2: poison
  switch v4, -170141183460469231731687303715884105728 -> b2, b3 !loop{unroll_up_to=4}
b3:
  unreachable
";
    assert_eq!(text.parse::<Function>().unwrap().to_string(), text);
}

/// The parser cannot build these.
#[test]
fn transform_rejects_what_only_the_builder_can_express() {
    type Edit = fn(&mut Function, Value);
    let edits: [(Edit, &str); 5] = [
        (
            |it, last| it.set_operands(last, [Value::new(99)]),
            "other v1: operand 0, v99, does not exist",
        ),
        (
            |it, last| it.set_operands(last, [last]),
            "other v1: the definition of operand 0, v1, does not dominate its use in b0",
        ),
        (
            |it, last| it.set_operands(Value::new(0), [last]),
            "input v0: only an instruction can have operands",
        ),
        (
            |it, _| _ = it.append(Op::Undef, Type::VOID, Flags::empty(), &[]),
            "undef v2: this opcode is not an instruction",
        ),
        (
            |it, _| _ = it.input(Function::default().integer_type(8)),
            "input v2: its type belongs to another function",
        ),
    ];
    for (edit, expected) in edits {
        let mut function = Function::default();
        function.input(Type::opaque(0));
        function.add_block();
        let last = function.append(Op::Other(0), Type::VOID, Flags::empty(), &[]);
        assert_eq!(function.verify(), Ok(()));
        edit(&mut function, last);
        let mut workspace = Workspace::default();
        let result = workspace.transform(&[Pass::SsaOpt], &mut function, &mut (), &mut ());
        assert_eq!(result.expect_err(expected).to_string(), expected);
    }
}

#[test]
fn a_phi_after_another_instruction_is_an_error() {
    let mut function = Function::default();
    function.add_block();
    for (op, ty) in
        [(Op::Other(0), Type::VOID), (Op::Phi, Type::opaque(0)), (Op::Return, Type::VOID)]
    {
        function.append(op, ty, Flags::empty(), &[]);
    }
    let fault = "has a φ after another instruction";
    assert_eq!(function.verify(), Err(Error::Malformed { block: Block::ENTRY, fault }));
}
