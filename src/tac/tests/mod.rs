//! Seeded random text and programs. `SSA_SEEDS` asks for more of them.

mod interpret;

use fastrand::Rng;
use ssa_passes::{Form, Pass, Workspace};

use super::blocks::File;
use super::program::Program;

fn seeds(usual: u64) -> impl Iterator<Item = (u64, Rng)> {
    let count = std::env::var("SSA_SEEDS").map_or(usual, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, Rng::with_seed(seed)))
}

fn parse(text: &str) -> File {
    File::parse(text.to_owned(), "random.tac", "random").unwrap_or_else(|it| panic!("{it}\n{text}"))
}

fn apply(program: &Program, pass: Pass) -> Program {
    let lowered = program.lower_for(pass).unwrap();
    let transformed = lowered.transform(pass, &mut Workspace::default(), &mut ()).unwrap();
    transformed.program().unwrap_or_else(|error| panic!("{pass}: {error}\n{program}"))
}

fn pick<T: Copy>(random: &mut Rng, items: &[T]) -> T {
    items[random.usize(..items.len())]
}

/// Any graph, in which each loop counts or prints. The names `a` and `a1` compete for subscripts.
fn random_program(random: &mut Rng) -> String {
    let (count, mut text) = (random.usize(1..8), String::new());
    for block in 0..count {
        text += &format!("B{block}:\n");
        let statements = random.usize(..4);
        for index in 0..=statements {
            let x = pick(random, &["a", "b", "c", "a1", "t"]);
            let [y, z] =
                [(); 2].map(|()| pick(random, &["a", "b", "c", "a1", "n", "0", "1", "-2"]));
            let sign = pick(random, &["+", "+", "-", "*", "&", "^", "<", "==", "≥"]);
            let test = pick(random, &["<", "==", "==", "≠", "≤"]);
            let [one, other] = [(); 2].map(|()| random.usize(..count));
            let print = if one.min(other) <= block { "print a, b\n" } else { "" };
            text += &match (index < statements, random.usize(..10)) {
                (true, 0 | 1) => format!("{x} ← {y}\n"),
                (true, 2) => format!("{x} ← ...\n"),
                (true, 3) => format!("{x} ← m[{y}]\n"),
                (true, 4) => format!("m[{y}] ← {z}\n"),
                (true, 5) => format!("t ← a\na ← b\nb ← t\nprint {y}\n"),
                (true, 6) => format!(
                    "i ← {}\nL{block}_{index}: if i ≥ {} goto E{block}_{index}\n{x} ← {y} {sign} {z}\n\
                     c ← c + {z}\ni ← i + 2\n→ L{block}_{index}\nE{block}_{index}:\n",
                    pick(random, &["0", "1", "n"]),
                    pick(random, &["5", "40", "n"]),
                ),
                (true, _) => format!("{x} ← {y} {sign} {z}\n"),
                (false, 0) => format!("return {x}, {y}\n"),
                (false, 1) => format!("{print}→ B{one}\n"),
                (false, 2) => format!("{print}→ B{one}, B{other}\n"),
                (false, 3 | 4) => format!("{print}({y} {test} {z}) → B{one}, B{other}\n"),
                (false, 5..8) => format!("{print}if {y} {test} {z} goto B{one}\n"),
                (false, _) => String::new(),
            };
        }
    }
    text
}

#[test]
fn any_passes_keep_the_meaning_and_their_result_reads_back() {
    for (seed, mut random) in seeds(120) {
        let mut program = parse(&random_program(&mut random)).program;
        let expected = interpret::run(&program);
        for _ in 0..4 {
            let passes: Vec<Pass> = Pass::all(pick(&mut random, &Form::ALL)).collect();
            let any = pick(&mut random, &passes);
            let pass = pick(&mut random, &[any, any, any, Pass::FromSsa, Pass::Loops]);
            let text = apply(&program, pass).to_string();
            let file = parse(&text);
            assert_eq!(
                interpret::run(&file.program),
                expected,
                "{seed}, {pass}:\n{program}\n{text}"
            );
            file.to_llvm_ir().parse(None).unwrap_or_else(|error| panic!("{error}\n{text}"));
            program = file.program;
        }
    }
}

#[test]
fn damaged_text_is_a_program_or_a_mistake_with_its_place() {
    let samples = [
        include_str!("../../../tests/fixtures/textbook/nine-blocks.tac"),
        include_str!("../../../tests/fixtures/textbook/swap.tac"),
        include_str!("../../../tests/fixtures/textbook/value-table.tac"),
        "x = phi(1); switch x -> L, 1: M\nL: a[x] := f(x, -1) /* c */\nM: ifz !x goto (L)",
    ];
    let scraps: Vec<&str> =
        "←|<-|→|goto |if |φ|(|)|[|]|,|:|;|\n|\r|-|<|=|...|.|B1|₁|x1|undef| |#|/*|\
        \0|é|99999999999999999999|return |switch |call |print |read |else |select|add|1)|if ... "
            .split('|')
            .collect();
    let mut accepted = 0;
    for (_, mut random) in seeds(2000) {
        let mut text: Vec<char> = pick(&mut random, &samples).chars().collect();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..=text.len());
            let end = text.len().min(start + pick(&mut random, &[0, 0, 1, 3, 1000]));
            text.splice(start..end, pick(&mut random, &scraps).chars());
        }
        let text = String::from_iter(text);
        match File::parse(text.clone(), "f.tac", "f") {
            Ok(file) => {
                accepted += 1;
                let printed = parse(&file.program.to_string()).program.to_string();
                assert_eq!(parse(&printed).program.to_string(), printed, "{text}");
                parse(&apply(&file.program, Pass::SsaGvn(Form::Pruned)).to_string());
            }
            Err(error) => {
                let error = error.to_string();
                let mut place = error.split(':').skip(1).map(str::parse::<usize>);
                assert!(
                    matches!((place.next(), place.next()), (Some(Ok(1..)), Some(Ok(1..)))),
                    "{error}"
                );
            }
        }
    }
    assert!(accepted > 100, "only {accepted} texts reached the passes");
}
