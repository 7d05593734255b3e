//! Everyday work with the standard collections and iterators: anagrams, a maze, a schedule, and
//! a stack machine that fails.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap, HashSet, VecDeque};
use std::{env, iter};

struct Random(u32);

impl Random {
    fn below(&mut self, limit: u32) -> u32 {
        self.0 = self.0.wrapping_mul(1_103_515_245).wrapping_add(12_345);
        (self.0 >> 8) % limit
    }
}

fn group_anagrams(random: &mut Random) {
    let mut groups: HashMap<Vec<char>, Vec<String>> = HashMap::new();
    for _ in 0..2000 {
        let word: String = (0..4).map(|_| char::from(b'a' + random.below(7) as u8)).collect();
        let mut letters: Vec<char> = word.chars().collect();
        letters.sort_unstable();
        groups.entry(letters).or_default().push(word);
    }
    let mut sizes = BTreeMap::new();
    groups.values().for_each(|words| *sizes.entry(words.len() / 8).or_insert(0) += 1);
    let first = groups.values().flatten().filter(|word| word.ends_with('g')).min();
    println!("{sizes:?}, from {first:?}");
}

fn flood_maze(random: &mut Random) {
    let walls: HashSet<(i32, i32)> =
        iter::repeat_with(|| (1 + random.below(40) as i32, random.below(40) as i32))
            .take(500)
            .collect();
    let mut steps = HashMap::from([((0, 0), 0_u32)]);
    let mut pending = VecDeque::from([(0, 0)]);
    while let Some(here @ (x, y)) = pending.pop_front() {
        let open = |to: &(i32, i32)| (0..40).contains(&to.0.max(to.1)) && to.0.min(to.1) >= 0;
        for to in [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)].into_iter().filter(open) {
            if !walls.contains(&to) && !steps.contains_key(&to) {
                steps.insert(to, steps[&here] + 1);
                pending.push_back(to);
            }
        }
    }
    println!("{} cells in {} steps", steps.len(), steps.values().sum::<u32>());
}

fn schedule(random: &mut Random) {
    let mut workers: BinaryHeap<_> = (0..8_u8).map(|name| Reverse((0, name))).collect();
    let mut ends = Vec::new();
    for _ in 0..3000 {
        let Some(Reverse((free, name))) = workers.pop() else { break };
        ends.push(free + random.below(50));
        workers.extend(ends.last().map(|&end| Reverse((end, name))));
    }
    let gaps = ends.windows(2).map(|pair| f64::from(pair[0].abs_diff(pair[1])));
    let weighted = gaps.zip([0.5, 1.5].iter().cycle()).fold(0.0, |sum, (gap, by)| sum + gap * by);
    println!("gaps of {weighted:.1}");
}

fn evaluate(text: &str) -> Result<i64, String> {
    let mut stack = Vec::new();
    for word in text.split_whitespace() {
        let operation: Box<dyn Fn(i64, i64) -> Option<i64>> = match word {
            "+" => Box::new(i64::checked_add),
            "/" => Box::new(i64::checked_div),
            _ => {
                stack.push(word.parse().map_err(|cause| format!("{word}: {cause}"))?);
                continue;
            }
        };
        let (right, left) = stack.pop().zip(stack.pop()).ok_or("too few operands")?;
        stack.push(operation(left, right).ok_or("no result")?);
    }
    stack.pop().ok_or_else(|| "nothing to do".to_owned())
}

fn main() {
    for _ in 0..env::args().nth(1).and_then(|rounds| rounds.parse().ok()).unwrap_or(1) {
        let mut random = Random(1);
        for task in [group_anagrams, flood_maze, schedule] {
            task(&mut random);
        }
        for text in ["40 44 + 2 /", "1 +", "one", "1 0 /"] {
            println!("{:?}", evaluate(text));
        }
    }
}
