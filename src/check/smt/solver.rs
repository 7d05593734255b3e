//! The Z3 process, and a cache of its answers.

use std::io;

use easy_smt::{Context, ContextBuilder, SExpr};
use rustc_hash::FxHashMap;

use super::query::Query;

const STRATEGY: &str = "(then simplify solve-eqs simplify (using-params smt :relevancy 0))";
/// The resource units that are charged for each byte of a query, which Z3 does not count.
const COST_PER_BYTE: u64 = 2;

#[derive(Clone, PartialEq)]
pub(super) enum Answer {
    /// With the values of the query's outputs.
    Satisfiable(Vec<u128>),
    Unsatisfiable,
    /// The resource limit was hit, or the solver failed.
    Unknown,
}

pub(in crate::check) struct Solver {
    context: Context,
    /// By query and resource limit: the answer and its cost.
    cache: FxHashMap<(Query, u64), (Answer, u64)>,
    /// The resource units that the process has used.
    resource_count: u64,
    error: Option<io::Error>,
}

impl Solver {
    /// Starts `z3` from `PATH`.
    pub fn start() -> io::Result<Self> {
        let context = ContextBuilder::new().with_z3_defaults().build()?;
        let (cache, resource_count, error) = Default::default();
        let mut solver = Self { context, cache, resource_count, error };
        solver.execute("(set-option :print-success false)")?;
        Ok(solver)
    }

    /// Fails if the process has died or has rejected a query. All answers since are unknown.
    pub fn check_status(&mut self) -> io::Result<()> {
        self.error.take().map_or(Ok(()), Err)
    }

    /// Answers `query` within `limit` resource units, and returns how many that took.
    pub(super) fn solve(&mut self, query: Query, limit: u64) -> (Answer, u64) {
        let key = (query, limit);
        if let Some(result) = self.cache.get(&key) {
            return result.clone();
        } else if self.error.is_some() {
            return (Answer::Unknown, limit);
        }
        let initial_count = self.resource_count;
        let answer = self.run_query(&key.0, limit).unwrap_or_else(|error| {
            self.error = Some(error);
            Answer::Unknown
        });
        let cost = self.resource_count - initial_count + COST_PER_BYTE * key.0.text.len() as u64;
        self.cache.insert(key, (answer.clone(), cost));
        (answer, cost)
    }

    fn run_query(&mut self, query: &Query, limit: u64) -> io::Result<Answer> {
        let check = format!("(set-option :rlimit {limit})(check-sat-using {STRATEGY})");
        let responses =
            self.execute(&format!("(push){}{check}(set-option :rlimit 0)", query.text))?;
        let texts: Vec<_> =
            responses.iter().map(|&it| self.context.display(it).to_string()).collect();
        let answer = match &texts[..] {
            [text] if text == "unsat" => Answer::Unsatisfiable,
            [text] if text == "sat" => Answer::Satisfiable(self.read_values(&query.outputs)?),
            [text] if text == "unknown" || text.contains("resource limit") => Answer::Unknown,
            _ => return Err(io::Error::other(format!("unexpected response: {}", texts.join(" ")))),
        };
        self.execute("(pop)")?;
        Ok(answer)
    }

    fn read_values(&mut self, names: &[String]) -> io::Result<Vec<u128>> {
        if names.is_empty() {
            return Ok(Vec::new());
        }
        let responses = self.execute(&format!("(get-value ({}))", names.join(" ")))?;
        let pairs = responses.first().and_then(|&list| self.context.get_list(list));
        let read_value = |&pair| self.context.get_u128(*self.context.get_list(pair)?.get(1)?);
        let values =
            pairs.and_then(|pairs| pairs.iter().map(read_value).collect::<Option<Vec<_>>>());
        values.filter(|it| it.len() == names.len()).ok_or_else(|| io::Error::other("invalid model"))
    }

    /// Sends `commands` in one write, and returns their responses.
    fn execute(&mut self, commands: &str) -> io::Result<Vec<SExpr>> {
        self.context.raw_send(self.context.atom(format!("{commands}(get-info :rlimit)")))?;
        let mut responses = Vec::new();
        loop {
            let response = self.context.raw_recv()?;
            if let Some(&[key, value]) = self.context.get_list(response)
                && self.context.get_atom(key) == Some(":rlimit")
                && let Some(count) = self.context.get_u64(value)
            {
                // Z3 4.8 reports the count modulo 2^32.
                self.resource_count += count.wrapping_sub(self.resource_count) % (1 << 32);
                return Ok(responses);
            }
            responses.push(response);
        }
    }
}
