//! Evaluates terms on a few fixed inputs. Terms that are equal have equal signatures, so the
//! signatures say which pairs are worth a query. No proof rests on them.

use std::array;
use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::term::{Binary, Operator, Term, Terms, get_mask};

/// How many bits the inputs of each sample have. They are small and not negative, because many
/// rewrites hold only if nothing overflows.
const INPUT_WIDTHS: [u32; 8] = [1, 2, 3, 5, 6, 10, 14, 20];

pub(in crate::check) type Signature = [u128; INPUT_WIDTHS.len()];

#[derive(Default)]
pub(in crate::check) struct Sampler {
    signatures: FxHashMap<Term, Signature>,
}

impl Sampler {
    pub fn get_signature(&mut self, terms: &Terms, root: Term) -> Signature {
        for term in terms.collect(&[root], |term| !self.signatures.contains_key(&term)) {
            if !self.signatures.contains_key(&term) {
                self.signatures.insert(term, self.evaluate(terms, term));
            }
        }
        self.signatures[&root]
    }

    fn evaluate(&self, terms: &Terms, term: Term) -> Signature {
        let node = terms.get_node(term);
        let signatures: Vec<_> =
            node.operands.iter().map(|it| (terms.get_width(*it), &self.signatures[it])).collect();
        array::from_fn(|sample| {
            let operands: Vec<_> = signatures.iter().map(|it| (it.0, it.1[sample])).collect();
            let value = match node.operator {
                Operator::Binary(Binary::Add) => {
                    Some(operands.iter().map(|it| it.1).fold(0, u128::wrapping_add))
                }
                // Calls return, so that values after them are sampled too.
                Operator::Function(_) if operands.is_empty() && terms.get_phase(term) > 0 => {
                    Some(1)
                }
                _ => node.operator.evaluate(&operands),
            };
            let input_width = INPUT_WIDTHS[sample].min(node.width.max(2) - 1);
            let create_input = || hash((&node.operator, &operands, sample)) & get_mask(input_width);
            value.unwrap_or_else(create_input) & get_mask(node.width)
        })
    }
}

fn hash(value: impl Hash) -> u128 {
    fastrand::Rng::with_seed(FxBuildHasher.hash_one(value)).u64(..).into()
}
