//! A tiny front end on inkwell. It keeps every variable in a stack slot, leaves SSA form to
//! `ssa-llvm`, and runs the result with LLVM's JIT.

use std::collections::HashMap;
use std::error::Error;

use inkwell::builder::{Builder, BuilderError};
use inkwell::context::Context;
use inkwell::module::Module;
use inkwell::values::{FunctionValue, IntValue, PointerValue};
use inkwell::{IntPredicate, OptimizationLevel};
use ssa_llvm::Pipeline;

use Expression::{Add, Multiply, Number, Variable};
use Statement::{Assign, While};

enum Expression {
    Number(i64),
    Variable(&'static str),
    Add(&'static Expression, &'static Expression),
    Multiply(&'static Expression, &'static Expression),
}

enum Statement {
    Assign(&'static str, Expression),
    /// Repeats while the expression is not zero.
    While(Expression, &'static [Statement]),
}

/// A program takes its argument in the variable `n`, and returns `result`.
const FACTORIAL: &[Statement] = &[
    Assign("result", Number(1)),
    While(
        Variable("n"),
        &[
            Assign("result", Multiply(&Variable("result"), &Variable("n"))),
            Assign("n", Add(&Variable("n"), &Number(-1))),
        ],
    ),
];

type Compiled = unsafe extern "C" fn(i64) -> i64;

fn main() -> Result<(), Box<dyn Error>> {
    let context = Context::create();
    let module = context.create_module("example");
    let function = FrontEnd::compile(&context, &module, "factorial", FACTORIAL)?;

    Pipeline::default().run_on_function(function)?;
    print!("{}", module.to_string());

    let engine = module.create_jit_execution_engine(OptimizationLevel::Default)?;
    // SAFETY: the function was built with this signature, and touches no memory.
    let result = unsafe { engine.get_function::<Compiled>("factorial")?.call(10) };
    println!("10! = {result}");
    Ok(())
}

struct FrontEnd<'context> {
    context: &'context Context,
    builder: Builder<'context>,
    function: FunctionValue<'context>,
    slots: HashMap<&'static str, PointerValue<'context>>,
}

impl<'context> FrontEnd<'context> {
    fn compile(
        context: &'context Context,
        module: &Module<'context>,
        name: &str,
        program: &[Statement],
    ) -> Result<FunctionValue<'context>, BuilderError> {
        let integer = context.i64_type();
        let function = module.add_function(name, integer.fn_type(&[integer.into()], false), None);
        let builder = context.create_builder();
        builder.position_at_end(context.append_basic_block(function, "entry"));
        // Only slots in the entry block can be promoted.
        let mut slots = HashMap::new();
        for variable in ["n", "result"] {
            slots.insert(variable, builder.build_alloca(integer, variable)?);
        }
        builder.build_store(slots["n"], function.get_params()[0])?;

        let front_end = Self { context, builder, function, slots };
        front_end.statements(program)?;
        front_end.builder.build_return(Some(&front_end.expression(&Variable("result"))?))?;
        Ok(function)
    }

    fn statements(&self, statements: &[Statement]) -> Result<(), BuilderError> {
        statements.iter().try_for_each(|statement| match statement {
            Assign(name, value) => {
                self.builder.build_store(self.slots[name], self.expression(value)?).map(drop)
            }
            While(condition, body) => self.while_loop(condition, body),
        })
    }

    fn while_loop(&self, condition: &Expression, inside: &[Statement]) -> Result<(), BuilderError> {
        let builder = &self.builder;
        let [test, body, done] = ["test", "body", "done"]
            .map(|name| self.context.append_basic_block(self.function, name));
        builder.build_unconditional_branch(test)?;

        builder.position_at_end(test);
        let (value, zero) = (self.expression(condition)?, self.expression(&Number(0))?);
        let goes_on = builder.build_int_compare(IntPredicate::NE, value, zero, "")?;
        builder.build_conditional_branch(goes_on, body, done)?;

        builder.position_at_end(body);
        self.statements(inside)?;
        builder.build_unconditional_branch(test)?;

        builder.position_at_end(done);
        Ok(())
    }

    fn expression(&self, expression: &Expression) -> Result<IntValue<'context>, BuilderError> {
        let (builder, integer) = (&self.builder, self.context.i64_type());
        match expression {
            Number(number) => Ok(integer.const_int(*number as u64, true)),
            Variable(name) => {
                Ok(builder.build_load(integer, self.slots[name], "")?.into_int_value())
            }
            Add(a, b) => builder.build_int_add(self.expression(a)?, self.expression(b)?, ""),
            Multiply(a, b) => builder.build_int_mul(self.expression(a)?, self.expression(b)?, ""),
        }
    }
}
