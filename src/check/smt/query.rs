//! Prints assertions in SMT-LIB. Names follow the order of use, so that queries which differ only
//! in their variables have the same text, and the solver's cache answers all but the first.

use rustc_hash::FxHashMap;

use super::term::{Binary, Node, Operator, Term, Terms};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Precision<'p> {
    /// These terms and the [opaque](Terms::is_opaque) ones are variables, and bounds are not compared.
    Abstract(&'p [Term]),
    Exact,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Query {
    /// Declarations and one assertion.
    pub text: String,
    /// The constants whose values a model should give.
    pub outputs: Vec<String>,
}

pub(super) fn print(
    terms: &Terms,
    assertions: &[Term],
    outputs: &[Term],
    precision: Precision,
) -> Query {
    let is_expanded = |term| match precision {
        Precision::Abstract(variables) => !terms.is_opaque(term) && !variables.contains(&term),
        Precision::Exact => true,
    };
    let (mut declarations, mut bindings, mut binding_count) = (String::new(), String::new(), 0);
    let (mut names, mut functions) = (FxHashMap::<Term, String>::default(), FxHashMap::default());
    for term in terms.collect(&[assertions, outputs].concat(), is_expanded) {
        let (node, name) = (terms.get_node(term), format!("t{}", names.len()));
        let sort = print_sort(node.width);
        if let Operator::Constant(bits) = node.operator {
            names.insert(term, print_constant(node.width, bits));
            continue;
        } else if node.operands.is_empty() || !is_expanded(term) {
            declarations += &format!("(declare-const {name} {sort})");
        } else {
            let operands: Vec<_> =
                node.operands.iter().map(|it| (terms.get_width(*it), &*names[it])).collect();
            let mut apply_uninterpreted = |function: &str| {
                let sorts: Vec<_> = operands.iter().map(|&(width, _)| print_sort(width)).collect();
                let signature = format!("({}) {sort}", sorts.join(" "));
                let symbol = functions.entry((function.to_owned(), signature.clone()));
                let symbol = symbol.or_insert_with(|| {
                    declarations += &format!("(declare-fun f{name} {signature})");
                    format!("f{name}")
                });
                print_application(symbol, operands.iter().map(|it| it.1.to_owned()))
            };
            let value = match &node.operator {
                Operator::Function(function) => apply_uninterpreted(function),
                Operator::InBounds if precision != Precision::Exact => {
                    let (width, address) = operands[0];
                    format!(
                        "(and {} (distinct {address} (_ bv0 {width})))",
                        apply_uninterpreted("in bounds")
                    )
                }
                _ => print_operation(&node, &operands),
            };
            bindings += &format!("(let (({name} {value})) ");
            binding_count += 1;
        }
        names.insert(term, name);
    }
    let mut conjuncts: Vec<String> = assertions.iter().map(|it| names[it].clone()).collect();
    let output_names: Vec<_> = (0..outputs.len()).map(|index| format!("o{index}")).collect();
    for (name, &term) in output_names.iter().zip(outputs) {
        let width = terms.get_width(term);
        declarations += &format!("(declare-const {name} (_ BitVec {width}))");
        conjuncts.push(format!("(= {name} {})", print_as_bit_vector(width, &names[&term])));
    }
    let (body, parentheses) = (conjuncts.join(" "), ")".repeat(binding_count));
    let text = format!("{declarations}(assert {bindings}(and {body}){parentheses})");
    Query { text, outputs: output_names }
}

/// `operands` are the width and the name of each of the node's.
fn print_operation(node: &Node, operands: &[(u32, &str)]) -> String {
    let symbol = match &node.operator {
        Operator::Select => {
            return print_application("ite", operands.iter().map(|it| it.1.to_owned()));
        }
        Operator::Expression { text, .. } => {
            let substitute = |text: String, (index, &(_, name)): (usize, &(u32, &str))| {
                text.replace(&format!("${index}"), name)
            };
            return operands.iter().enumerate().fold(text.to_string(), substitute);
        }
        Operator::InBounds => {
            let (zero, [address, start, end]) =
                (print_constant(operands[0].0, 0), [0, 1, 2].map(|it| operands[it].1));
            return format!(
                "(and (bvult {zero} {start}) (bvule {start} {address}) (bvule {address} {end}) \
                 (bvsle {zero} (bvsub {end} {start})))"
            );
        }
        Operator::Equal => "=",
        Operator::UnsignedLess => "bvult",
        Operator::SignedLess => "bvslt",
        Operator::Concat => "concat",
        Operator::Extract(low) => &format!("(_ extract {} {low})", low + node.width - 1),
        Operator::SignExtend => &format!("(_ sign_extend {})", node.width - operands[0].0),
        Operator::Binary(operator) => match operator {
            Binary::Add => "bvadd",
            Binary::Mul => "bvmul",
            Binary::UDiv => "bvudiv",
            Binary::SDiv => "bvsdiv",
            Binary::URem => "bvurem",
            Binary::SRem => "bvsrem",
            Binary::Shl => "bvshl",
            Binary::LShr => "bvlshr",
            Binary::AShr => "bvashr",
            Binary::And => "bvand",
            Binary::Or => "bvor",
            Binary::Xor => "bvxor",
        },
        Operator::Constant(_) | Operator::Function(_) => unreachable!("the caller prints these"),
    };
    let operands = operands.iter().map(|&(width, name)| print_as_bit_vector(width, name));
    let text = print_application(symbol, operands);
    let is_single_bit = matches!(node.operator, Operator::Binary(_) | Operator::Extract(_));
    if node.width == 1 && is_single_bit { format!("(= #b1 {text})") } else { text }
}

fn print_application(symbol: &str, operands: impl Iterator<Item = String>) -> String {
    format!("({symbol} {})", operands.collect::<Vec<_>>().join(" "))
}

fn print_as_bit_vector(width: u32, name: &str) -> String {
    if width == 1 { format!("(ite {name} #b1 #b0)") } else { name.to_owned() }
}

fn print_constant(width: u32, bits: u128) -> String {
    if width == 1 { (bits == 1).to_string() } else { format!("(_ bv{bits} {width})") }
}

fn print_sort(width: u32) -> String {
    if width == 1 { "Bool".to_owned() } else { format!("(_ BitVec {width})") }
}
